UPDATE known.moves AS moves SET gained_km = unexplained.gained_km FROM unexplained WHERE moves.segment_id = unexplained.segment_id;
DELETE FROM known.moves WHERE gained_km = 0
