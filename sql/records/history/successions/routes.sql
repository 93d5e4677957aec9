-- The route that each candidate had before a loss, or has after a gain.
SELECT id AS segment_id, geometry, crs
FROM (SELECT *, false AS is_now FROM known.gis_before UNION ALL SELECT *, true FROM known.gis) AS routes
JOIN spellings ON spelling = routes.segment_id
JOIN candidates ON candidates.segment_id = id
WHERE is_now = (gained_km > 0)
ORDER BY ALL
