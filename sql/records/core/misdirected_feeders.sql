-- Feeders whose closed segments do not form one tree that runs away from a single source node.
WITH closed AS (FROM core.network WHERE normally_open IS NOT true),
sources AS (
    SELECT feeder_id, count(DISTINCT from_node) AS source_nodes
    FROM closed
    ANTI JOIN closed AS upstream ON upstream.to_node = closed.from_node AND upstream.feeder_id = closed.feeder_id
    GROUP BY feeder_id
)
SELECT feeder_id, coalesce(any_value(source_nodes), 0) AS source_nodes, count(*) - count(DISTINCT to_node) AS nodes_fed_twice
FROM closed
LEFT JOIN sources USING (feeder_id)
GROUP BY feeder_id
HAVING coalesce(any_value(source_nodes), 0) <> 1 OR nodes_fed_twice > 0
ORDER BY feeder_id
