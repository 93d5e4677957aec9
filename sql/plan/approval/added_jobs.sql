SELECT added.*, segment_id
FROM added
JOIN life.stock USING (segment_key)
