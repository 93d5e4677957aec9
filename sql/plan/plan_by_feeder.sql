SELECT
    feeder_id, year, count(*) AS jobs, round(sum(length_km), 6) AS length_km, round(sum(cost), 2) AS cost,
    round(sum(net_benefit), 2) AS net_benefit
FROM results.work_plan
GROUP BY ALL
