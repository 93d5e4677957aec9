SELECT tests.* REPLACE (coalesce(insulation, grade::VARCHAR) AS insulation), insulation IS NULL AND grade IS NOT NULL AS is_graded
FROM core.matched_diagnostics AS tests
LEFT JOIN grades ON grades.segment_id = tests.segment_id AND grades.tested_on::DATE = tests.tested_on
ORDER BY tests.segment_id, tests.tested_on, file, line
