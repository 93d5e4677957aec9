-- Each row as it was before an edit of its type, for as long as a new install date may still follow.
FROM known.retyped_before WHERE $date - edited_on <= 365.25 * ($second_life_years + 1)
UNION ALL BY NAME
SELECT *, $date AS edited_on, $number AS extract_number
FROM known.register_before
WHERE superseded_on IS NULL
    AND segment_id IN (SELECT segment_id FROM segment_edits WHERE is_retyped AND change = 'corrected')
