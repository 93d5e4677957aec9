SELECT year(occurred_on) AS year, count(*) AS outages, min(earliest_on) AS earliest_on
FROM core.with_intervals('history.outages')
WHERE occurred_on <= $end
GROUP BY ALL
ORDER BY year
