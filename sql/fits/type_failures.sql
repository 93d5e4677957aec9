-- One type's counted failures, with `phase` as in type_spells.sql.
SELECT
    coalesce(2 * segment_key + is_rejuvenated::INTEGER, -1) AS phase,
    occurred_on - DATE '1970-01-01' AS day,
    coalesce(until - occurred_on, 1) AS days,
    failures, age_years, age_min, age_max
FROM life.failures
WHERE cable_type = $cable_type
ORDER BY rowid
