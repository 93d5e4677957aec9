SELECT replace(quantity, '_', ' ') AS "Quantity", base AS "Base", p05 AS "5th percentile", p50 AS "Median", p95 AS "95th percentile"
FROM results.uncertainty
WHERE cable_type IS NULL
ORDER BY base DESC
