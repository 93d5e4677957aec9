SELECT
    segment_key, segment_id, cable_type, feeder_id, length_km, advised::VARCHAR AS action, advised_cost AS cost,
    advised_price AS own_price, advised_cost - advised_price AS expected_follow_up,
    year AS planned_year, lost_by_deferring AS cost_of_deferring
FROM jobs
JOIN life.stock USING (segment_key)
WHERE advised <> 'none' AND NOT is_barred AND (year IS DISTINCT FROM $first_year OR planned::VARCHAR <> advised::VARCHAR)
ORDER BY segment_key
