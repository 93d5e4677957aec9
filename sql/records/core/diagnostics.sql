-- A test whose rows were merged may have both an outcome and readings to grade. The worse stands.
SELECT
    coalesce(list_position($conditions, grade::VARCHAR) > coalesce(list_position($conditions, tests.insulation), 0), false) AS is_graded,
    tests.* REPLACE (CASE WHEN is_graded THEN grade::VARCHAR ELSE insulation END AS insulation)
FROM core.matched_diagnostics AS tests
LEFT JOIN grades ON grades.segment_id = tests.segment_id AND grades.tested_on::DATE = tests.tested_on
ORDER BY tests.segment_id, tests.tested_on, file, line
