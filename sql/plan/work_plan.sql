SELECT
    segment_key, segment_id, cable_type, feeder_id, length_km, year, action::VARCHAR AS action, cost, net_benefit, is_forced,
    own_price, cost - own_price AS expected_follow_up, follow_up_chance, project_id, planned.test_kind::VARCHAR AS test_kind
FROM life.stock
JOIN (FROM planned JOIN project_ids USING (project)) AS planned USING (segment_key)
ORDER BY year, segment_key
