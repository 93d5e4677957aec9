-- The first and last year ahead of each type that does not follow its schedule.
SELECT
    cable_type, min(year) AS first_year, max(year) AS last_year,
    arg_min(expected_failures, year) AS first_failures, arg_min(lower, year) AS first_lower, arg_min(upper, year) AS first_upper,
    arg_max(expected_failures, year) AS last_failures, arg_max(lower, year) AS last_lower, arg_max(upper, year) AS last_upper
FROM results.totals_forecast
JOIN results.totals_schedule USING (cable_type, year)
WHERE NOT is_advice
GROUP BY cable_type
ORDER BY first_failures DESC, cable_type
