SELECT
    cable_type AS "Type", any_value(target_failures) AS "Target (failures a year)", format('{:g}%', 100 * confidence) AS "Confidence",
    arg_min(replace_km, year) AS "First year (km)", sum(replace_km) AS "All years (km)", sum(cost) AS "Cost",
    sum(present_cost) AS "Present cost", sum(failures_avoided) AS "Failures avoided",
    bool_and(chance >= confidence) AS "Holds every year"
FROM results.totals_options
GROUP BY cable_type, confidence
ORDER BY cable_type, confidence
