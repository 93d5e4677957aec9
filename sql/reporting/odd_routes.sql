-- The routes that are not one plain line in the main coordinate system. WKB gives its type in its first five bytes.
SELECT segment_id, geometry, crs
FROM core.routes
WHERE segment_id IN (
    SELECT segment_id FROM core.routes
    GROUP BY segment_id
    HAVING count(*) > 1 OR bool_or(crs <> $crs OR geometry[1:5] <> '\x01\x02\x00\x00\x00'::BLOB)
)
ORDER BY segment_id, geometry
