-- One type's spells with their possible factors. `phase` is a segment before or after injection, and -1 for a vintage.
-- Up to `stake_day` a failure could have led to the segment's being forgotten.
SELECT
    coalesce(2 * segment_key + is_rejuvenated::INTEGER, -1) AS phase,
    spells.length_km, entry_age_years, exit_age_years,
    entry_on - DATE '1970-01-01' AS entry_day,
    exit_on - DATE '1970-01-01' AS exit_day,
    greatest(entry_on, least(exit_on, (SELECT history_start + 1 FROM core.study))) - DATE '1970-01-01' AS stake_day,
    coalesce(severe_environment, false) AS severe_environment,
    coalesce(high_utilization, false) AS high_utilization,
    coalesce(critical, false) AS critical,
    customers, attributes, feeder_id,
    year(installed_on) // 10 * 10 AS install_decade,
    coalesce(is_date_estimated, false) AS is_date_estimated,
    coalesce(date_doubt_years, 0) AS date_doubt_years,
    coalesce(is_date_estimated OR is_type_estimated OR is_length_estimated, false) AS is_estimated
FROM life.spells AS spells
LEFT JOIN (FROM core.segments WHERE cable_type = $cable_type) AS segments USING (segment_key)
WHERE spells.cable_type = $cable_type
ORDER BY spells.rowid
