-- The outages that name a former id, before any succession.
SELECT outage_id AS row_key, occurred_on AS day, id AS segment_id, 0::BIGINT AS passed_in
FROM known.outages
JOIN spellings ON spelling = segment_id
WHERE id IN (SELECT former_id FROM bequests) AND withdrawn_on IS NULL
