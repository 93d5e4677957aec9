-- The outages with a point that have a choice of successors, beside each part of each one's route.
SELECT row_key, heir, x, y, coalesce(outages.crs, gis.crs) AS point_crs, outages.crs IS NULL AS is_assumed, geometry, gis.crs
FROM heirs
JOIN known.outages AS outages ON outage_id = row_key
JOIN spellings ON id = heir
JOIN known.gis AS gis ON gis.segment_id = spelling
WHERE successors > 1 AND x IS NOT NULL AND y IS NOT NULL
