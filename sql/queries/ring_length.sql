-- The length of each cable type in the ring between two feeders.
-- $feeder_a: one feeder
-- $feeder_b: the other
-- $cable_type: one type, or all (default: all)
-- A ring runs from each end of a normally open segment back to that side's source.
WITH RECURSIVE closed AS (
    SELECT * FROM core.network WHERE normally_open IS NOT true AND feeder_id IN ($feeder_a, $feeder_b)
),
nodes AS (
    SELECT feeder_id, from_node AS node FROM closed UNION SELECT feeder_id, to_node FROM closed
),
open_points AS (
    SELECT DISTINCT segment_id, from_node, to_node
    FROM core.network
    JOIN nodes AS near ON near.node = from_node
    JOIN nodes AS far ON far.node = to_node
    WHERE normally_open AND near.feeder_id <> far.feeder_id
),
ring (open_point, segment_id, node) AS (
    SELECT segment_id, segment_id, unnest([from_node, to_node]) FROM open_points
    UNION
    SELECT open_point, closed.segment_id, closed.from_node FROM ring JOIN closed ON closed.to_node = ring.node
)
SELECT
    open_point, coalesce(cable_type, 'not in service in the register') AS cable_type, count(*) AS segments,
    round(sum(length_km), 4) AS length_km
FROM (SELECT DISTINCT open_point, segment_id FROM ring) AS parts
LEFT JOIN life.stock USING (segment_id)
WHERE $cable_type = 'all' OR lower(cable_type) = lower($cable_type) OR cable_type IS NULL
GROUP BY ALL
ORDER BY ALL
