-- The ids in a succession, and those whose retirement a failure may put off.
SELECT unnest([former_id, segment_id]) FROM known.successions
UNION ALL
SELECT segment_id FROM known.register WHERE vanished_by > vanished_on
