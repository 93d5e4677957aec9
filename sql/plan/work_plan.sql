SELECT
    segment_key, segment_id, cable_type, feeder_id, length_km, year, planned::VARCHAR AS action, planned_cost AS cost,
    planned_benefit AS net_benefit, is_forced, planned_price AS own_price, planned_cost - planned_price AS expected_follow_up,
    follow_up_chance, 'P-' || min(segment_id) OVER (PARTITION BY project) AS project_id
FROM jobs
JOIN life.stock USING (segment_key)
WHERE year IS NOT NULL
ORDER BY year, segment_key
