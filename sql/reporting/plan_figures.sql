-- The plan beside repairing only. It reads only what every release has published, since it also reads a what-if's base.
SELECT
    min(year) AS first_year, max(year) AS last_year,
    arg_min(plan.jobs, year) AS first_jobs, sum(plan.jobs)::BIGINT AS jobs,
    arg_min(plan.spend, year) AS first_spend, sum(plan.spend) AS spend,
    sum(plan.failures) AS failures, sum(idle.failures) AS idle_failures, arg_min(idle.failures, year) AS first_idle_failures,
    arg_max(plan.failures, year) AS last_failures, arg_max(idle.failures, year) AS last_idle_failures,
    arg_max(plan.customer_minutes, year) AS last_minutes, arg_max(idle.customer_minutes, year) AS last_idle_minutes
FROM (FROM results.plan_years WHERE strategy = 'plan') AS plan
JOIN (FROM results.plan_years WHERE strategy = 'no_work') AS idle USING (year)
HAVING count(*) > 0
