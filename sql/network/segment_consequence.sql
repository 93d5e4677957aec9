SELECT traced.*, segment_id
FROM traced
JOIN life.stock USING (segment_key)
ORDER BY segment_key
