SELECT
    segment_key, segment_id, cable_type, feeder_id, length_km, year, planned::VARCHAR AS action, cost,
    planned_benefit AS net_benefit, is_forced, own_price, cost - own_price AS expected_follow_up, follow_up_chance, project_id,
    CASE WHEN planned = 'test' THEN best_test::VARCHAR END AS test_kind
FROM jobs
JOIN life.stock USING (segment_key)
JOIN project_ids USING (project)
WHERE year IS NOT NULL
ORDER BY year, segment_key
