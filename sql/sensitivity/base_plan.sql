-- The plan itself, as the scenario named base.
SELECT
    'base' AS scenario, count(*) OVER () AS years, summary.spend,
    first_year.jobs AS first_year_jobs, first_year.spend AS first_year_cost,
    CASE WHEN first_year.jobs > 0 THEN 1::DOUBLE END AS shared_with_base, summary.failures, lifecycle_cost, saving
FROM results.plan_summary AS summary
JOIN results.plan_years AS first_year USING (strategy)
WHERE strategy = 'plan'
ORDER BY year
LIMIT 1
