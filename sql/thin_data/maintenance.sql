-- No input records thermography, so it recurs from the install date. A test recurs from the latest one, or else from the
-- install date, and one that is overdue falls on the day after the records end.
SELECT
    segment_key, stock.segment_id, maintenance_class,
    installed_on + round(
        365.25 * thermography_years * (floor((records_end - installed_on) / 365.25 / thermography_years) + 1)
    )::INTEGER AS next_thermography,
    CASE WHEN diagnostic_years IS NOT NULL
        THEN greatest(coalesce(tested_on, installed_on) + round(365.25 * diagnostic_years)::INTEGER, records_end + 1)
    END AS next_diagnostic_test
FROM life.stock AS stock
JOIN template USING (cable_type, critical, high_utilization, severe_environment)
JOIN core.segments USING (segment_key)
CROSS JOIN core.study
WHERE has_design OR thermography_years IS NOT NULL OR diagnostic_years IS NOT NULL
ORDER BY segment_key
