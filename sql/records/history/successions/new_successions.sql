-- The rows for these passages. A former id is among its own successors if it stays in service, or if a part of it has
-- passed to no one and so was retired.
WITH formers AS (
    SELECT
        passages.former_id,
        any_value(former.installed_on) AS former_installed_on,
        bool_or(former.segment_id IS NOT NULL AND coalesce(retired_on, vanished_on) IS NULL) AS is_partial,
        CASE WHEN is_partial THEN any_value(length) ELSE any_value(kept_km) END AS own_km
    FROM passages
    LEFT JOIN known.register AS former ON former.segment_id = passages.former_id AND superseded_on IS NULL
    GROUP BY passages.former_id
)
SELECT
    former_id, former_installed_on, is_partial, segment_id, km,
    $number AS extract_number, $number AS found_in, $date AS passed_on
FROM formers
JOIN (
    SELECT former_id, segment_id, km FROM passages
    UNION ALL
    SELECT former_id, former_id, own_km FROM formers WHERE own_km > 0 OR is_partial
) USING (former_id)
