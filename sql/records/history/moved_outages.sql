-- How many outages the latest extract has moved by over a month.
SELECT count(*)
FROM (
    SELECT regexp_extract(detail, 'occurred_on from (\S{10}) to (\S{10})', ['was', 'now']) AS days
    FROM quality.changes
    WHERE subject = 'outage' AND change = 'changed'
)
WHERE abs(try_cast(days.now AS DATE) - try_cast(days.was AS DATE)) > 31
