SELECT
    segment_key, segment_id, cable_type, feeder_id, length_km, year, planned::VARCHAR AS action, planned_cost AS cost,
    planned_benefit AS net_benefit, is_forced
FROM jobs
JOIN life.stock USING (segment_key)
WHERE year IS NOT NULL
ORDER BY year, segment_key
