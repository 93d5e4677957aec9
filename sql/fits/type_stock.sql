-- One type's stock, in its order, with `phase` as in type_spells.sql.
SELECT coalesce(2 * segment_key + is_rejuvenated::INTEGER, -1) AS phase, length_km
FROM life.stock
WHERE cable_type = $cable_type
