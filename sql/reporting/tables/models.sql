SELECT
    cable_type AS "Type", replace(model, '_', ' ') AS "Model", replace(method, '_', ' ') AS "Method",
    replace(status, '_', ' ') AS "Status", round(aic - min(aic) OVER (PARTITION BY cable_type), 1) AS "AIC above the lowest",
    is_selected AS "Selected"
FROM results.hazard_fits
QUALIFY count(*) OVER (PARTITION BY cable_type) > 1
ORDER BY failures DESC, cable_type, aic NULLS LAST, model, method
