-- The tests that name a former id, before any succession.
SELECT segment_id AS row_key, tested_on AS day, id AS segment_id, 0::BIGINT AS passed_in
FROM known.diagnostics
JOIN spellings ON spelling = segment_id
WHERE id IN (SELECT former_id FROM bequests)
