-- The feeders with the most failures expected in the next five years.
-- $limit: how many feeders (default: 20)
SELECT
    feeder_id,
    round(sum(length_km), 2) AS km,
    sum(past_failures) AS past_failures,
    round(sum(expected_failures_5y), 2) AS expected_failures_5y,
    round(sum(expected_failures_5y) / sum(length_km), 3) AS per_km
FROM life.stock
JOIN results.segment_risk USING (segment_key)
GROUP BY feeder_id
ORDER BY expected_failures_5y DESC, feeder_id
LIMIT $limit::INTEGER
