SELECT
    feeder_id AS "Feeder", sum(jobs)::INTEGER AS "Jobs", sum(length_km) AS "Length (km)",
    sum(cost) AS "Cost", sum(net_benefit) AS "Net benefit"
FROM results.plan_by_feeder
WHERE feeder_id IS NOT NULL
GROUP BY feeder_id
ORDER BY "Cost" DESC, feeder_id
