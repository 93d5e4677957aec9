SELECT
    printf('S%07d', position + 1) AS segment_id, 'N' || from_node AS from_node, 'N' || to_node AS to_node,
    printf('F%03d', feeder) AS feeder_id, if(normally_open, 'Y', 'N') AS normally_open
FROM segments
ORDER BY position
