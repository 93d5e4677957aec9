-- One type's stock as the decisions see it. Where the register has no customers, the outage reports' mean stands in.
SELECT
    coalesce(segment_key, -1) AS segment_key, length_km, age_years, past_failures, factor, expected, is_rejuvenated, critical,
    severe_environment::INTEGER + 2 * high_utilization::INTEGER AS stressor_group,
    coalesce(
        customers,
        (SELECT round(avg(customers), 6) FROM life.stock WHERE cable_type = $cable_type),
        (SELECT round(avg(customers), 6) FROM core.failures WHERE is_counted),
        0
    ) AS customers,
    coalesce(list_position(['none', 'mild', 'moderate', 'severe'], insulation), 0) - 1 AS insulation,
    coalesce(list_position(['good', 'moderate', 'severe'], neutral), 0) - 1 AS neutral,
    coalesce(((SELECT records_end FROM core.study) - tested_on) / 365.25, 0) AS years_since_test,
    greatest(((SELECT records_end FROM core.study) - neutral_tested_on) / 365.25, 0) AS years_since_neutral,
    test_kind
FROM life.stock AS stock
JOIN life.stock_history ON stock_row = stock.rowid
WHERE cable_type = $cable_type
ORDER BY stock_row
