SELECT
    segment_key, segment_id, cable_type, feeder_id, length_km, action::VARCHAR AS action, cost, own_price,
    cost - own_price AS expected_follow_up, planned_year, cost_of_deferring
FROM life.stock
JOIN advised USING (segment_key)
ORDER BY segment_key
