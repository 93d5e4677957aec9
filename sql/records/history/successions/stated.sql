-- The successions that the register's `former_id` states, for the former ids about which there is news. A former id
-- that is still in service must have become shorter. New cable that names the cable it replaced is no successor.
WITH present AS NOT MATERIALIZED (
    SELECT *, coalesce(retired_on, vanished_on) IS NULL AS in_service FROM known.register WHERE superseded_on IS NULL
),
claims AS (
    SELECT
        heir.former_id, heir.segment_id, heir.length AS km, coalesce(former.in_service, false) AS is_partial,
        CASE WHEN former.in_service THEN moves.gained_km > 0 ELSE has_new_former_id OR moves.gained_km > 0 END AS is_news
    FROM present AS heir
    LEFT JOIN present AS former ON former.segment_id = heir.former_id
    LEFT JOIN segment_edits ON segment_edits.segment_id = heir.segment_id
    LEFT JOIN known.moves AS moves ON moves.segment_id = heir.segment_id
    WHERE heir.former_id <> heir.segment_id
        AND (former.in_service IS NOT true OR former.segment_id IN (SELECT segment_id FROM known.moves WHERE gained_km < 0))
        AND (former.retired_on <= heir.installed_on) IS NOT true
        AND starts_a_life(former.installed_on, heir.installed_on, heir.first_seen_on, $second_life_years) IS NOT true
        AND (heir.former_id, heir.segment_id) NOT IN (SELECT (former_id, segment_id) FROM known.successions WHERE is_partial)
)
SELECT former_id, segment_id, km, 0.0 AS kept_km
FROM claims
QUALIFY CASE WHEN is_partial THEN is_news ELSE bool_or(is_news) OVER (PARTITION BY former_id) END
