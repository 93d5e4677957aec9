-- Failures without work, in the years that the plan and the forecast share.
SELECT max(year), sum(plan.failures), sum(forecast.expected_failures)
FROM results.plan_years AS plan
JOIN results.forecast AS forecast USING (year)
WHERE strategy = 'no_work' AND cable_type IS NULL
