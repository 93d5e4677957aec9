SELECT action, count(*) AS jobs, sum(length_km) AS km, sum(cost) AS cost
FROM results.work_plan
WHERE year = (SELECT min(year) FROM results.plan_years)
GROUP BY action
ORDER BY action = 'test', action DESC
