SELECT
    project_id, year, action, count(*) AS segments, round(sum(length_km), 6) AS length_km,
    round(sum(cost), 6) + $fee AS cost,
    round(sum(net_benefit), 6) - $fee * (1 + $discount_rate) ** ($first_year - year) AS net_benefit,
    $fee AS setup_cost, round(sum(expected_follow_up), 6) AS expected_follow_up,
    string_agg(DISTINCT feeder_id, ', ' ORDER BY feeder_id) AS feeders, min(area) AS area
FROM results.work_plan
LEFT JOIN segment_areas USING (segment_key)
GROUP BY project_id, year, action
ORDER BY year, project_id
