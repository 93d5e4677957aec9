-- Failures without work, in the years that the plan and the forecast share. Both count from the end of the records.
SELECT max(plan.year), sum(plan.failures), sum(forecast.expected_failures)
FROM (SELECT *, row_number() OVER (ORDER BY year) AS step FROM results.plan_years WHERE strategy = 'no_work') AS plan
JOIN (SELECT *, row_number() OVER (ORDER BY year) AS step FROM results.forecast WHERE cable_type IS NULL) AS forecast USING (step)
