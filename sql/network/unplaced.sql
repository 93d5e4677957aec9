-- The segments in service on feeders of which neither the network model nor the GIS has anything.
WITH known AS (
    SELECT DISTINCT feeder_id FROM life.stock
    WHERE segment_id IN (SELECT segment_id FROM core.network) OR segment_id IN (SELECT segment_id FROM core.routes)
)
SELECT segment_key, feeder_id
FROM life.stock ANTI JOIN known USING (feeder_id)
WHERE segment_key IS NOT NULL AND feeder_id IS NOT NULL
ORDER BY segment_key
