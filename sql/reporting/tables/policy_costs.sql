SELECT
    cable_type AS "Type",
    round(sum(levelized_per_year) FILTER (variant = 'repair_only')) AS "Repair only",
    round(sum(levelized_per_year) FILTER (variant = 'without_testing')) AS "Without testing",
    round(sum(levelized_per_year) FILTER (variant = 'with_testing')) AS "With testing",
    "Without testing" - "With testing" AS "Value of testing"
FROM results.policy_costs
GROUP BY cable_type
ORDER BY 2 DESC, 1
