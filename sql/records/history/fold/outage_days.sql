-- Each day with a known outage: how many of them the extract lists, and how many it lacks.
SELECT
    occurred_on AS day,
    count(*) FILTER (is_listed) AS listed,
    count(*) FILTER (NOT is_listed) AS lacking,
    min(listed_since) FILTER (is_listed) AS listed_since
FROM known.outages
GROUP BY day
ORDER BY day
