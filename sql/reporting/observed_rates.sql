-- The observed rates worth drawing. Where most failures have no age, their spread over ages is the fit's own, and would
-- only flatter it. A band with next to no exposure says nothing.
FROM results.observed_rates
WHERE cable_type = $cable_type
    AND (observed_failures >= 0.5 OR expected_failures > 0.2)
    AND (
        SELECT coalesce(sum(failures) FILTER (coalesce(age_years, age_min, age_max) IS NULL) <= sum(failures) / 2, true)
        FROM life.failures WHERE cable_type = $cable_type
    )
ORDER BY from_age_years
