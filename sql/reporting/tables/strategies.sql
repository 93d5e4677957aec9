SELECT
    replace(replace(strategy, 'no_work', 'repairs_only'), '_', ' ') AS "Strategy", jobs AS "Jobs", spend AS "Spend", failures AS "Failures",
    customer_minutes AS "Customer minutes", lifecycle_cost AS "Lifecycle cost", saving AS "Saving",
    round(saving_gap, 4) AS "Saving short of its bound, %"
FROM results.plan_summary
ORDER BY strategy <> 'plan', lifecycle_cost
