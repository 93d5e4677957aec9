-- Flaw: a few routes were never drawn.
SELECT printf('S%07d', position + 1) AS segment_id, printf('LINESTRING (%.1f %.1f, %.1f %.1f)', x0, y0, x1, y1) AS wkt
FROM segments
WHERE lot NOT BETWEEN 0.5 AND 0.502
ORDER BY position
