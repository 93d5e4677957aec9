-- The types and feeders that the stock lacks, among the outages that have no segment in it to say better.
SELECT 'type' AS kind, reported_type AS name, count(*) AS outages
FROM core.failures
WHERE (is_counted AND known_by = 'feeder' OR hit_forgotten_cable) AND reported_type NOT IN (
    SELECT whole_type FROM core.type_names
    WHERE cable_type IN (SELECT cable_type FROM core.segments UNION SELECT cable_type FROM core.vintages)
)
GROUP BY ALL
UNION ALL
SELECT 'feeder', feeder_id, count(*)
FROM core.failures
WHERE is_counted AND known_by = 'type' AND feeder_id IS NOT NULL
GROUP BY ALL
ORDER BY outages DESC, name
