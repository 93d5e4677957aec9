-- The figures that the summary, the report and the workbook all open with.
WITH first_year AS (
    SELECT jobs, spend FROM results.plan_years WHERE strategy = 'plan' ORDER BY year LIMIT 1
)
SELECT
    (SELECT records_end::VARCHAR FROM core.study) AS records_end,
    (SELECT count(segment_key) FROM life.stock) AS segments,
    (SELECT round(coalesce(sum(length_km), 0), 3) FROM life.stock) AS km,
    (SELECT coalesce(sum(failures), 0)::BIGINT FROM life.failures) AS counted_failures,
    (SELECT count(*) FROM quality.rejected_rows) AS rejected_rows,
    (SELECT arg_min(expected_failures, year) FROM results.forecast WHERE cable_type IS NULL) AS expected_failures,
    (
        SELECT round(greatest(
            sum(levelized_per_year) FILTER (variant = 'repair_only') - sum(levelized_per_year) FILTER (variant = 'with_testing'), 0
        ), 2)
        FROM results.policy_costs HAVING count(*) > 0
    ) AS policy_saving_per_year,
    (SELECT jobs FROM first_year) AS first_year_jobs,
    (SELECT spend FROM first_year) AS first_year_cost,
    (SELECT saving FROM results.plan_summary WHERE strategy = 'plan') AS plan_saving
