-- The routes of the segments in service that the network model lacks.
SELECT segment_key, geometry, crs
FROM (FROM life.stock ANTI JOIN core.network USING (segment_id)) AS stock
JOIN core.routes USING (segment_id)
ORDER BY segment_key, geometry
