-- Types from which more has been removed, by some year, than had been laid.
SELECT DISTINCT whole_type
FROM core.vintages
JOIN (SELECT DISTINCT cable_type, whole_type FROM core.type_names) USING (cable_type)
QUALIFY sum(length_km - coalesce(removed_km, 0)) OVER (PARTITION BY whole_type ORDER BY year) < -1e-6
ORDER BY whole_type
