-- The segments that the extract has changed. One that took part in a succession is listed under the former id alone.
WITH passed AS (
    SELECT
        *,
        count(*) OVER (PARTITION BY former_id) AS successors,
        count(*) OVER (PARTITION BY segment_id) > 1
            OR segment_id IN (SELECT segment_id FROM segment_edits WHERE change = 'corrected') AS is_shared
    FROM known.successions
    WHERE found_in = $number
),
edited AS (
    SELECT segment_id, change
    FROM segment_edits
    WHERE change IS NOT NULL AND segment_id NOT IN (SELECT unnest([former_id, segment_id]) FROM passed)
),
corrected AS (
    SELECT segment_id AS id, * EXCLUDE (
        segment_id, file, line, first_seen_on, vanished_on, vanished_by, superseded_on, last_dated_on
    ) RENAME (length AS length_km)
    FROM (SELECT *, false AS is_now FROM known.register_before UNION ALL SELECT *, true FROM known.register)
    WHERE superseded_on IS NULL
        AND segment_id IN (SELECT segment_id FROM edited WHERE change IN ('corrected', 'renewed'))
)
SELECT
    'segment' AS subject, change, segment_id AS id,
    CASE
        WHEN change = 'retired' THEN coalesce('retired on ' || retired_on, 'no longer listed')
        ELSE coalesce(differences.detail, concat_ws(', ', cable_type, 'laid ' || installed_on, round(length, 3) || ' km'))
    END AS detail
FROM edited
JOIN known.register USING (segment_id)
LEFT JOIN differences(corrected) AS differences ON differences.id = segment_id
WHERE superseded_on IS NULL
UNION ALL
SELECT
    'segment',
    CASE WHEN max(successors) > 1 THEN 'split' WHEN bool_or(is_shared) THEN 'merged' ELSE 'renumbered' END,
    former_id,
    'now ' || string_agg(segment_id, ', ' ORDER BY segment_id)
FROM passed
GROUP BY former_id
