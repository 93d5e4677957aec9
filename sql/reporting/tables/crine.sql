SELECT replace(parameter, '_', ' ') AS "Parameter", estimate AS "Estimate", lower AS "Lower", upper AS "Upper"
FROM results.life_test_parameters
ORDER BY 1
