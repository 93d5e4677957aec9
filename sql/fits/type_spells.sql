-- One type's spells with their possible factors. `phase` is a segment before or after injection, and -1 for a vintage.
SELECT
    coalesce(2 * segment_key + is_rejuvenated::INTEGER, -1) AS phase,
    spells.length_km, entry_age_years, exit_age_years,
    entry_on - DATE '1970-01-01' AS entry_day,
    exit_on - DATE '1970-01-01' AS exit_day,
    coalesce(severe_environment, false) AS severe_environment,
    coalesce(high_utilization, false) AS high_utilization,
    coalesce(critical, false) AS critical,
    customers, attributes,
    CASE WHEN list_contains($factors::VARCHAR[], 'feeder_id') THEN feeder_id END AS feeder_id
FROM life.spells AS spells
LEFT JOIN core.segments USING (segment_key)
WHERE spells.cable_type = $cable_type
ORDER BY spells.rowid
