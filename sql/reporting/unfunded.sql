SELECT * EXCLUDE (segment_key) FROM results.unfunded ORDER BY cost_of_deferring DESC, segment_id LIMIT $most
