-- What is stated uses up the former id's loss, and as much of its successors' gains.
UPDATE known.moves AS moves
SET gained_km = CASE WHEN formers_km IS NULL THEN 0 ELSE greatest(gained_km - formers_km, 0) END
FROM (
    SELECT passages.segment_id, -loss.gained_km AS formers_km
    FROM passages
    LEFT JOIN known.moves AS loss ON loss.segment_id = former_id
) AS heirs
WHERE heirs.segment_id = moves.segment_id AND gained_km > 0;

DELETE FROM known.moves WHERE gained_km = 0 OR gained_km < 0 AND segment_id IN (SELECT former_id FROM passages)
