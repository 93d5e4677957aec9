-- The terms that all types share, and each type's own that have some effect. One that is the same for all the types
-- that have it is given once.
SELECT
    if(count(cable_type) = 1, min(cable_type), 'all') AS "Type", replace(term, '_', ' ') AS "Term", applied AS "Used",
    estimate AS "Estimate", lower AS "Lower", upper AS "Upper", support AS "Support, %", meaning AS "Meaning"
FROM results.model_terms
WHERE cable_type IS NULL OR support >= 0.5 AND NOT (term = 'factor:is_date_estimated' AND upper > 4 * lower)
GROUP BY term, applied, estimate, lower, upper, support, meaning
ORDER BY "Type" <> 'all', "Type", term
