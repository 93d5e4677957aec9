-- The plan's jobs, length and cost, by year and action.
SELECT year, action, count(*) AS jobs, round(sum(length_km), 2) AS km, round(sum(cost)) AS cost, round(sum(net_benefit)) AS net_benefit
FROM results.work_plan
GROUP BY year, action
ORDER BY year, action
