SELECT
    'add' AS change, project_id, year, action, count(*) AS segments, round(sum(length_km), 6) AS length_km,
    round(sum(cost), 6) + $fee AS cost, gain, net_benefit, $fee AS setup_cost, min(area) AS area, otherwise
FROM results.added_jobs
JOIN life.stock USING (segment_key)
JOIN (FROM chosen WHERE change = 'add') USING (project_id)
LEFT JOIN segment_areas USING (segment_key)
GROUP BY project_id, year, action, gain, net_benefit, otherwise
UNION ALL BY NAME
SELECT
    change, project_id, chosen.year, chosen.action, segments, length_km, cost - spent AS cost, gain, chosen.net_benefit,
    setup_cost, area, otherwise
FROM (FROM chosen WHERE change = 'drop') AS chosen
JOIN results.approved_projects USING (project_id)
