-- Each year's outages, by whether they count and why not.
SELECT year(occurred_on) AS year, coalesce(excluded_because, 'counted') AS outcome, count(*) AS outages
FROM core.failures
GROUP BY ALL
ORDER BY ALL
