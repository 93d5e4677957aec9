-- Each type's share of the length in service, of next year's failures and of the planned spend.
SELECT
    cable_type,
    coalesce(km / nullif(sum(km) OVER (), 0), 0) AS length,
    coalesce(failures / nullif(sum(failures) OVER (), 0), 0) AS failures,
    coalesce(spend / nullif(sum(spend) OVER (), 0), 0) AS spend
FROM (SELECT cable_type, sum(length_km) AS km FROM life.stock GROUP BY ALL)
LEFT JOIN (SELECT cable_type, arg_min(expected_failures, year) AS failures FROM results.forecast GROUP BY ALL) USING (cable_type)
LEFT JOIN (SELECT cable_type, sum(cost) AS spend FROM results.work_plan GROUP BY ALL) USING (cable_type)
