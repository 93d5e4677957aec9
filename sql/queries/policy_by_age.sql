-- The ages at which the best policy takes each action, in ordinary service.
SELECT cable_type, past_failures, action, min(age_years) AS from_age, max(age_years) AS to_age
FROM (
    SELECT *,
        row_number() OVER (PARTITION BY cable_type, past_failures ORDER BY age_years)
        - row_number() OVER (PARTITION BY cable_type, past_failures, action ORDER BY age_years) AS stretch
    FROM results.policy
    WHERE stressors = 'none' AND variant = 'with_testing'
)
GROUP BY cable_type, past_failures, action, stretch
ORDER BY cable_type, past_failures, from_age
