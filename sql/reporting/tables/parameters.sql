SELECT cable_type AS "Type", replace(parameter, '_', ' ') AS "Parameter", estimate AS "Estimate", lower AS "Lower", upper AS "Upper"
FROM (
    SELECT cable_type, parameter, estimate, lower, upper, failures
    FROM results.hazard_parameters JOIN results.hazard_fits USING (cable_type, model, method)
    WHERE is_selected
    UNION ALL
    SELECT cable_type, 'frailty shape', frailty_shape, lower, upper, observed_failures
    FROM results.failure_history
    WHERE form = 'fitted' AND NOT is_pooled
)
ORDER BY failures DESC, cable_type, parameter LIKE 'f%', parameter
