-- A test speaks for all the cable that was tested, so it goes to every successor.
SELECT DISTINCT row_key, day, heir AS segment_id, next_number AS passed_in FROM heirs
UNION ALL BY NAME
FROM passing ANTI JOIN heirs USING (row_key, segment_id, passed_in)
