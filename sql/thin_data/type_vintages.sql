SELECT year, length_km, coalesce(removed_km, 0) AS removed_km
FROM core.vintages
WHERE cable_type IN (SELECT cable_type FROM core.type_names WHERE whole_type = $cable_type)
ORDER BY year
