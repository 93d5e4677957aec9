-- The counted failures that one type may have had, with `phase` as in type_spells.sql. A failure of no known type is
-- listed under each type that its feeder then had. One of a type that its feeder then lacked is the whole type's.
WITH feeders AS (
    SELECT feeder_id, min(entry_on) AS first_on, max(exit_on) AS last_on
    FROM life.spells
    JOIN core.segments USING (segment_key)
    WHERE spells.cable_type = $cable_type AND feeder_id IN (SELECT feeder_id FROM life.failures)
    GROUP BY feeder_id
)
SELECT
    failures.rowid AS failure,
    coalesce(2 * segment_key + is_rejuvenated::INTEGER, -1) AS phase,
    occurred_on - DATE '1970-01-01' AS day,
    coalesce(until - occurred_on, 1) AS days,
    failures::DOUBLE AS failures, age_years, age_min, age_max, feeders.feeder_id,
    cable_type IS NOT NULL AS is_typed
FROM life.failures
LEFT JOIN feeders ON feeders.feeder_id = failures.feeder_id AND occurred_on BETWEEN first_on AND last_on
WHERE cable_type = $cable_type
    OR cable_type IS NULL
        AND (failures.feeder_id IS NULL OR feeders.feeder_id IS NOT NULL)
        AND (whole_type IS NULL OR whole_type IN (SELECT whole_type FROM core.type_names WHERE cable_type = $cable_type))
ORDER BY failure
