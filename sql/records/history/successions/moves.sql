-- The length that each id has lately gained or lost, as far as no succession explains it. The two halves of a split
-- need not reach the register on one night, so a move waits some months for its counterpart.
SELECT segment_id, sum(gained_km) AS gained_km, max(moved_on) AS moved_on
FROM (
    FROM known.moves_before WHERE $date - moved_on <= 92
    UNION ALL BY NAME
    SELECT segment_id, gained_km, $date AS moved_on FROM segment_edits WHERE gained_km <> 0
)
WHERE segment_id NOT IN (SELECT segment_id FROM segment_edits WHERE change = 'renewed')
GROUP BY segment_id
HAVING abs(sum(gained_km)) > 1e-6
