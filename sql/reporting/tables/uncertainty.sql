SELECT replace(replace(replace(quantity, 'failures', 'failures_expected'), '_per_year', ',_levelized_a_year'), '_', ' ') AS "Quantity", base AS "At the present inputs", p05 AS "5th percentile", p50 AS "Median", p95 AS "95th percentile"
FROM results.uncertainty
WHERE cable_type IS NULL
ORDER BY base DESC
