-- Every life that stands.
SELECT * EXCLUDE (vanished_by, superseded_on, last_dated_on), 1 AS life
FROM known.register
ANTI JOIN history.revised_lives USING (segment_id)
UNION ALL BY NAME
SELECT * EXCLUDE (stands) FROM history.revised_lives WHERE stands
