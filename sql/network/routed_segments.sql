SELECT segment_key, segment_id, feeder_id
FROM life.stock SEMI JOIN core.routes USING (segment_id)
ORDER BY segment_key
