-- One type's stock as the decisions see it, in the order of life.stock, which a plain scan keeps.
SELECT
    rowid AS stock_row, coalesce(segment_key, -1) AS segment_key, length_km, age_years, past_failures, is_rejuvenated,
    critical, customers::DOUBLE AS customers, severe_environment::INTEGER + 2 * high_utilization::INTEGER AS stressor_group
FROM life.stock
WHERE cable_type = $cable_type
