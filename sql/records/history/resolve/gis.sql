-- Every route, but a former id's only while it has an heir.
SELECT gis.* REPLACE (coalesce(heir, segment_id) AS segment_id)
FROM known.gis AS gis
LEFT JOIN history.former_routes ON spelling = segment_id
WHERE spelling IS NULL OR heir IS NOT NULL
