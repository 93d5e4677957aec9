-- The days that hold far more of the register than the other days of the ten years on either side. The measure is the
-- second fullest of those, so that neither a register of bare years nor two defaults side by side can mislead it.
-- One job may be entered under one day, but then it lies on a feeder or two.
WITH days AS (
    SELECT installed_on, count(*) AS segments, count(DISTINCT feeder_id) AS feeders
    FROM core.lives
    WHERE installed_on IS NOT NULL
    GROUP BY installed_on
),
full_days AS (
    FROM days
    QUALIFY segments >= 10 AND count(*) OVER () >= 20
        AND segments >= sum(segments) OVER () * if(strftime(installed_on, '%m-%d') IN ('01-01', '12-31'), 0.005, 0.02)
        AND (feeders NOT IN (1, 2) OR (SELECT count(DISTINCT feeder_id) FROM core.lives) <= 2)
)
SELECT full_days.installed_on
FROM full_days
LEFT JOIN days AS near ON near.installed_on <> full_days.installed_on AND abs(near.installed_on - full_days.installed_on) <= 3653
GROUP BY full_days.installed_on, full_days.segments
HAVING full_days.segments > 4 * coalesce(max(near.segments, 2)[-1], 0)
