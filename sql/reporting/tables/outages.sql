SELECT
    coalesce('not counted: ' || excluded_because, 'counted, linked by ' || linked_by, 'counted by ' || known_by || ' alone') AS "Outcome",
    count(*) AS "Outages"
FROM core.failures
GROUP BY ALL
ORDER BY 1
