-- The days that hold far more of the register than the other days of the ten years on either side. The measure is the
-- second fullest of those, so that neither a register of bare years nor two defaults side by side can mislead it.
-- One large job may be entered under one day too. But that lies on a feeder or two, is seldom dated to the turn of a year,
-- and is of the types that were then in use.
WITH days AS (
    SELECT installed_on, count(*) AS segments FROM lives WHERE installed_on IS NOT NULL GROUP BY installed_on
),
full_days AS (
    SELECT *, segments / sum(segments) OVER () AS share
    FROM days
    QUALIFY segments >= 10 AND count(*) OVER () >= 20 AND share >= 0.005
),
jobs AS (
    SELECT installed_on
    FROM lives
    SEMI JOIN full_days USING (installed_on)
    GROUP BY installed_on
    HAVING count(DISTINCT feeder_id) IN (1, 2) AND (SELECT count(DISTINCT feeder_id) FROM lives) > 2
),
crowded AS (
    SELECT full_days.installed_on, share
    FROM full_days
    ANTI JOIN jobs USING (installed_on)
    LEFT JOIN days AS near ON near.installed_on <> full_days.installed_on AND abs(near.installed_on - full_days.installed_on) <= 3653
    GROUP BY full_days.installed_on, full_days.segments, share
    HAVING full_days.segments > 4 * coalesce(max(near.segments, 2)[-1], 0)
),
types AS (
    SELECT
        crowded.installed_on, share, spelling,
        count(*) FILTER (lives.installed_on = crowded.installed_on) AS on_the_day,
        count(*) FILTER (lives.installed_on <> crowded.installed_on) AS around_it
    FROM crowded
    JOIN lives ON abs(lives.installed_on - crowded.installed_on) <= 1826
    GROUP BY ALL
)
SELECT installed_on
FROM types
GROUP BY installed_on, share
HAVING share >= 0.05
    OR strftime(installed_on, '%m-%d') IN ('01-01', '12-31')
    OR sum(on_the_day) FILTER (around_it = 0) >= 0.2 * sum(on_the_day)
