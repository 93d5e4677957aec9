-- Ages with the same responses share a row. Where the neutral is tested too, these are for a good one.
WITH states AS (
    SELECT
        cable_type, past_failures, age_years, nullif(test_kind, 'standard') AS "Test",
        any_value(action) FILTER (outcome IN ('none', 'none/good')) AS "None",
        any_value(action) FILTER (outcome IN ('mild', 'mild/good')) AS "Mild",
        any_value(action) FILTER (outcome IN ('moderate', 'moderate/good')) AS "Moderate",
        any_value(action) FILTER (outcome IN ('severe', 'severe/good')) AS "Severe"
    FROM results.test_responses
    WHERE stressors = 'none'
    GROUP BY ALL
)
SELECT
    cable_type AS "Type", past_failures AS "Past failures", min(age_years) AS "From age", max(age_years) AS "To age",
    "Test", "None", "Mild", "Moderate", "Severe"
FROM states
GROUP BY ALL
ORDER BY 1, 2, 3
