-- For each row that is being passed on, the successors in the next succession that takes it.
SELECT passing.*, bequests.* EXCLUDE (former_id, extract_number, segment_id), extract_number AS next_number, bequests.segment_id AS heir
FROM passing
JOIN bequests ON former_id = passing.segment_id AND extract_number > passed_in AND day BETWEEN first_day AND last_day
QUALIFY extract_number = min(extract_number) OVER (PARTITION BY row_key, passing.segment_id, passed_in)
