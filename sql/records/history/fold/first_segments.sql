-- In place of `segment_edits` for the first register, of which only the former ids are news.
SELECT segment_id, 'added' AS change, 0.0 AS gained_km, false AS is_retyped, true AS has_new_former_id
FROM known.register
WHERE former_id IS NOT NULL AND superseded_on IS NULL
