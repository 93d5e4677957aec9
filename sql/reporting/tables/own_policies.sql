SELECT
    policy AS "Policy", count(*) AS "Types", round(sum(levelized_per_year)) AS "Yearly cost",
    round(sum(excess_per_year)) AS "More than the best policy"
FROM results.own_policy_costs
GROUP BY policy
ORDER BY policy
