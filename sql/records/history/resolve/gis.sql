-- Every route but those of ids whose cable has all passed to others. Until the GIS knows one of the successors, the
-- longest has the old route, so that the outages located on it stay linked.
WITH routed AS (
    SELECT id FROM spellings SEMI JOIN known.gis ON gis.segment_id = spelling
),
former AS (
    SELECT
        spelling,
        CASE WHEN NOT bool_or(successions.segment_id IN (FROM routed))
            THEN first(successions.segment_id ORDER BY km DESC, successions.segment_id)
        END AS heir
    FROM spellings
    ANTI JOIN history.register ON register.segment_id = id
    JOIN known.successions ON former_id = id
    GROUP BY spelling
)
SELECT gis.* REPLACE (coalesce(heir, segment_id) AS segment_id)
FROM known.gis AS gis
LEFT JOIN former ON spelling = segment_id
WHERE spelling IS NULL OR heir IS NOT NULL
