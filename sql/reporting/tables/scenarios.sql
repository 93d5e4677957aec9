SELECT
    scenario AS "Scenario", per_year AS "Best policy, levelized a year", first_year_jobs AS "First-year jobs", first_year_cost AS "Their cost",
    shared_with_base AS "Base jobs kept, %", years AS "Years",
    failures AS "Failures in the plan", saving AS "Saving for ever, against waiting those years"
FROM (SELECT scenario, sum(levelized_per_year) AS per_year FROM results.scenarios WHERE variant = 'with_testing' GROUP BY scenario)
LEFT JOIN results.scenario_plans USING (scenario)
ORDER BY scenario <> 'base', scenario
