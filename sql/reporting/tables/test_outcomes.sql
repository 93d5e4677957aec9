-- The ages at which there are results.
SELECT
    cable_type AS "Type", coalesce(test_kind, 'of the neutral') AS "Test", age_years AS "Age", outcome AS "Outcome",
    results AS "Results", share_before AS "Experts' share %", share_after AS "Learned share %",
    round(ratio_before, 2) AS "Experts' hazard ratio", round(ratio_after, 2) AS "Learned ratio",
    round(ratio_lower, 2) AS "Lower", round(ratio_upper, 2) AS "Upper"
FROM results.test_outcomes
QUALIFY sum(results) OVER (PARTITION BY cable_type, test_kind, age_years) > 0
ORDER BY 1, 2, 3, list_position($outcomes, outcome)
