-- The longest stretch of the window without an outage, if it is over a year and twenty times the usual one.
WITH days AS (
    SELECT occurred_on AS day, earliest_on, latest_on, count(*) AS events
    FROM core.with_intervals('history.outages'), core.study
    WHERE occurred_on BETWEEN records_start AND records_end
    GROUP BY ALL
    UNION ALL
    SELECT day, day, day, 1 FROM (SELECT unnest([records_start, records_end]) AS day FROM core.study WHERE records_start IS NOT NULL)
),
gaps AS (
    SELECT
        lag(day) OVER in_order AS since, day AS until, events,
        greatest(earliest_on - lag(latest_on) OVER in_order, 0) AS silent_days
    FROM days
    WINDOW in_order AS (ORDER BY day, earliest_on, latest_on)
)
SELECT since, until
FROM gaps
-- The usual gap leaves out the longest, which would otherwise hide itself.
QUALIFY silent_days > greatest(365, 20 * (sum(silent_days) OVER () - max(silent_days) OVER ()) / sum(events) OVER ())
    AND sum(events) OVER () > 10
ORDER BY silent_days DESC
LIMIT 1
