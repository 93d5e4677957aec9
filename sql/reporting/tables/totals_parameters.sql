SELECT
    cable_type AS "Type", replace(parameter, '_', ' ') AS "Parameter", estimate AS "Estimate", lower AS "Lower", upper AS "Upper",
    is_identified AS "The data pin it down"
FROM results.totals_parameters
ORDER BY 1, 2
