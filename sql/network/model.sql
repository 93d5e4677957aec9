-- The network model, with the key of each segment that is in service. A device is given by its place in $devices.
SELECT
    network.segment_id, coalesce(segment_key, -1) AS segment_key, from_node, to_node, network.feeder_id,
    coalesce(normally_open, false) AS is_open,
    coalesce(list_position($devices::VARCHAR[], device), 0) - 1 AS device,
    coalesce(list_position($devices::VARCHAR[], far_device), 0) - 1 AS far_device,
    network.customers, load_kw
FROM core.network AS network
LEFT JOIN life.stock USING (segment_id)
ORDER BY file, line
