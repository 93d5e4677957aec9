-- The longest stretch of the window without an outage, if it is over a year and twenty times the usual one.
WITH days AS (
    SELECT occurred_on AS day FROM history.outages, core.study WHERE occurred_on BETWEEN records_start AND records_end
    UNION ALL SELECT unnest([records_start, records_end]) FROM core.study WHERE records_start IS NOT NULL
),
gaps AS (
    SELECT lag(day) OVER (ORDER BY day) AS since, day AS until FROM days
)
SELECT since, until
FROM gaps
-- The usual gap leaves out the longest, which would otherwise hide itself.
QUALIFY until - since > greatest(365, 20 * (sum(until - since) OVER () - max(until - since) OVER ()) / count(*) OVER ())
    AND count(*) OVER () > 10
ORDER BY until - since DESC
LIMIT 1
