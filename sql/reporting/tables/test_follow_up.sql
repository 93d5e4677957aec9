SELECT
    cable_type AS "Type", test_kind AS "Test", outcome AS "Degradation found", results AS "Results", failures AS "Failures",
    expected_untested AS "Expected without the result", expected_before AS "Expected by the experts",
    expected_after AS "Expected as learned"
FROM results.test_follow_up
ORDER BY 1, 2, list_position($outcomes, outcome)
