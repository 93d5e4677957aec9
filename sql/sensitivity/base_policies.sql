-- The policies themselves, for the scenario named base.
SELECT cable_type, variant, present_value, levelized_per_year, replacement_age_years
FROM results.policy_costs
LEFT JOIN (
    SELECT cable_type, variant, min(age_years) AS replacement_age_years
    FROM results.policy
    WHERE stressors = 'none' AND past_failures = 0 AND action = 'replace'
    GROUP BY ALL
) USING (cable_type, variant)
