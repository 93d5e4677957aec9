-- The segments with the most failures expected for their length.
-- $limit: how many segments (default: 20)
-- $min_length_m: leave out shorter ones (default: 10)
SELECT
    stock.segment_id, stock.cable_type, round(age_years) AS age_years, round(length_km * 1000) AS length_m, past_failures,
    round(expected_failures_5y / length_km, 3) AS expected_5y_per_km, action AS advice, is_date_estimated
FROM life.stock AS stock
JOIN (SELECT segment_key, is_date_estimated FROM core.segments) USING (segment_key)
JOIN results.segment_risk USING (segment_key)
JOIN results.segment_advice USING (segment_key)
WHERE length_km * 1000 >= $min_length_m::DOUBLE
ORDER BY expected_failures_5y / length_km DESC, stock.segment_id
LIMIT $limit::INTEGER
