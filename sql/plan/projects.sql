-- The plan's own projects; and those approved for its years, with the figures that they were approved with.
SELECT
    project_id, year, action, count(*) AS segments, round(sum(length_km), 6) AS length_km,
    round(sum(cost), 6) + $fee AS cost,
    round(sum(net_benefit), 6) - $fee * (1 + $discount_rate) ** ($first_year - year) AS net_benefit,
    $fee AS setup_cost, round(sum(expected_follow_up), 6) AS expected_follow_up,
    nullif(array_to_string(list_sort(list_distinct(list(feeder_id))), ', '), '') AS feeders,
    min(area) AS area, 'proposed' AS status
FROM results.work_plan
ANTI JOIN results.approved_projects USING (project_id)
LEFT JOIN segment_areas USING (segment_key)
GROUP BY project_id, year, action
UNION ALL BY NAME
SELECT * EXCLUDE (spent, km_done) FROM results.approved_projects WHERE year >= $first_year
ORDER BY year, project_id
