-- A segment without a feeder takes the one that the network model gives it.
SELECT segment_key, network.feeder_id
FROM lives
JOIN core.matched_network AS network USING (segment_id)
WHERE lives.feeder_id IS NULL
