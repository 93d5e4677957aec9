-- One type's curve as decisions use it. A life table has none, and shows its selected fit.
WITH used AS (
    SELECT curves.*, basis, 'km' AS unit, covered_to_years
    FROM results.decision_curves AS curves
    JOIN results.decision_hazards USING (cable_type)
    WHERE cable_type = $cable_type
)
FROM used
UNION ALL BY NAME
SELECT age_years, failures_per_km_year, lower, upper, is_covered, status AS basis, unit, covered_to_years
FROM results.hazard_curves
JOIN results.hazard_fits USING (cable_type, model, method)
WHERE is_selected AND cable_type = $cable_type AND NOT EXISTS (FROM used)
ORDER BY age_years
