-- The tests that have readings but no outcome, each with the type of the cable that then had its id.
SELECT tests.segment_id, tested_on, cable_type, tan_delta, tan_delta_tip_up, tan_delta_deviation
FROM core.matched_diagnostics AS tests
JOIN core.segments USING (segment_id)
WHERE needs_grading
QUALIFY row_number() OVER (
    PARTITION BY tests.segment_id, tested_on ORDER BY installed_on <= tested_on DESC, installed_on DESC, tests.file, tests.line
) = 1
ORDER BY ALL
