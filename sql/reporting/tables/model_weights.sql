SELECT
    cable_type AS "Type", replace(model, '_', ' ') AS "Model", weight AS "Weight, %",
    rate_at_oldest AS "Rate at the oldest age", rate_15_years_on AS "Rate 15 years on"
FROM results.model_weights
JOIN results.decision_hazards USING (cable_type)
WHERE weight >= 0.02 AND basis = 'average'
ORDER BY failures DESC, cable_type, weight DESC, model
