SELECT
    cable_type AS "Type", years_ahead AS "Years ahead", count(*) AS "Forecasts", count(*) FILTER (is_within_band) AS "Within the band",
    avg(abs(observed_failures - expected_failures)) AS "Mean error (failures)"
FROM results.totals_backtest
GROUP BY ALL
ORDER BY 1, 2
