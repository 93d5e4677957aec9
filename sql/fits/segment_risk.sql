-- `risk` has a row for each of life.stock, in the same order.
SELECT segment_key, segment_id, cable_type, expected_failures_1y, expected_failures_5y
FROM life.stock POSITIONAL JOIN risk
WHERE segment_key IS NOT NULL AND has_hazard
