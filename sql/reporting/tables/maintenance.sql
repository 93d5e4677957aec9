SELECT
    cable_type AS "Type", age_years AS "At age", thermography_share AS "By thermography, %", diagnostic_share AS "By diagnostic testing, %"
FROM results.mechanism_rates
WHERE age_years IN (10, 70)
ORDER BY 1, 2
