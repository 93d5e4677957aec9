-- One type's spells, in their order. `phase` is a segment before or after injection, and -1 for a vintage. Up to
-- `stake_day` a failure could have led to the segment's being forgotten.
SELECT
    coalesce(2 * segment_key + is_rejuvenated::INTEGER, -1) AS phase,
    length_km, exit_age_years,
    (entry_on - DATE '1970-01-01')::INTEGER AS entry_day,
    (exit_on - DATE '1970-01-01')::INTEGER AS exit_day,
    greatest(entry_day, least(exit_day, $first_day_kept::INTEGER)) AS stake_day
FROM life.spells
WHERE cable_type = $cable_type
