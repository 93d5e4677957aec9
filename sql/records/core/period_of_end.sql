-- The year or month in which the records end, unless an outage is dated to that very day.
SELECT date_precision, earliest_on, latest_on
FROM (
    FROM core.with_intervals('history.outages')
    WHERE $end BETWEEN earliest_on AND latest_on
    ORDER BY latest_on - earliest_on
    LIMIT 1
)
WHERE date_precision <> 'day'
