-- The ids whose cable has all passed to others, as the GIS may spell them. Until the GIS knows one of the successors, the
-- longest is heir to the old route, so that the outages located on it stay linked.
WITH routed AS (
    SELECT id FROM spellings SEMI JOIN known.gis ON gis.segment_id = spelling
)
SELECT
    spelling,
    CASE WHEN NOT bool_or(successions.segment_id IN (FROM routed))
        THEN first(successions.segment_id ORDER BY km DESC, successions.segment_id)
    END AS heir
FROM spellings
ANTI JOIN (FROM history.revised_lives WHERE stands) AS lives ON lives.segment_id = id
JOIN known.successions ON former_id = id
GROUP BY spelling
