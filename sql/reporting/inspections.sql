-- The segments that have a date for thermography or a diagnostic test, soonest first.
SELECT maintenance.segment_id, cable_type, feeder_id, maintenance_class, next_thermography, next_diagnostic_test
FROM results.maintenance AS maintenance
JOIN life.stock USING (segment_key)
WHERE coalesce(next_thermography, next_diagnostic_test) IS NOT NULL
ORDER BY least(next_thermography, next_diagnostic_test), maintenance.segment_id
LIMIT $most
