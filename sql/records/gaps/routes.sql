-- One line of each segment in the commonest coordinate system, with its type and install year.
SELECT segment_key, whole_type, (installed_on - DATE '1970-01-01') / 365.25 AS year, min(geometry) AS geometry
FROM lives
JOIN (SELECT DISTINCT spelling, whole_type FROM core.type_names) USING (spelling)
JOIN core.matched_gis USING (segment_id)
WHERE crs = (SELECT crs FROM core.matched_gis GROUP BY crs ORDER BY count(*) DESC, crs LIMIT 1)
GROUP BY ALL
ORDER BY segment_key
