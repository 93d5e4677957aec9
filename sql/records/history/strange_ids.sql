-- The segment ids in the other inputs that no register has had.
SELECT DISTINCT segment_id
FROM (
    SELECT segment_id FROM known.gis
    UNION ALL SELECT segment_id FROM known.outages WHERE segment_id IS NOT NULL
    UNION ALL SELECT segment_id FROM known.diagnostics
)
ANTI JOIN known.register USING (segment_id)
ANTI JOIN followed ON id = segment_id
