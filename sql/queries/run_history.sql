-- The headline results of the latest runs.
-- $limit: how many runs (default: 10)
SELECT run_number, published_at, records_end, segments, counted_failures, expected_failures, first_year_jobs, first_year_cost, plan_saving
FROM meta.runs
ORDER BY run_number DESC
LIMIT $limit::INTEGER
