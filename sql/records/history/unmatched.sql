-- Segments that the latest extract added, though cable of their type and install date has lately vanished.
WITH waiting AS (
    FROM known.moves JOIN known.register USING (segment_id) WHERE superseded_on IS NULL
)
SELECT segment_id, cable_type, installed_on, first_seen_on, length AS length_km
FROM waiting AS appeared
SEMI JOIN (FROM waiting WHERE vanished_on IS NOT NULL) AS gone USING (cable_type, installed_on)
WHERE segment_id IN (SELECT id FROM known.changes WHERE subject = 'segment' AND change = 'added')
ORDER BY segment_id
