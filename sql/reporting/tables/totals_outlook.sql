-- The first and last year ahead, with no replacement.
SELECT cable_type AS "Type", year AS "Year", round(expected_failures, 1) AS "Failures expected", lower AS "Lower", upper AS "Upper"
FROM results.totals_forecast
JOIN results.totals_schedule USING (cable_type, year)
QUALIFY year IN (min(year) OVER (PARTITION BY cable_type), max(year) OVER (PARTITION BY cable_type))
ORDER BY cable_type, year
