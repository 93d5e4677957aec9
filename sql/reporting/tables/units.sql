SELECT
    cable_type AS "Type", units AS "In service", description AS "Policy", lower AS "Lower", upper AS "Upper",
    units_due AS "Due now", cost_per_year AS "Cost a year", never_cost_per_year AS "Cost if run to failure"
FROM results.unit_replacement
ORDER BY 1
