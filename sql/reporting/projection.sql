-- Each variant's flows for all types together, with each period's spread evenly over its years.
WITH periods AS (
    SELECT
        variant, year AS starts, failures, test_cost + rejuvenation_cost + replacement_cost + failure_cost + neutral_cost AS cost,
        coalesce(lead(year) OVER by_year - year, year - lag(year) OVER by_year, 1) AS years
    FROM results.projection
    WINDOW by_year AS (PARTITION BY cable_type, variant ORDER BY year)
),
shares AS (
    SELECT *, (least(starts + years, year + 1) - greatest(starts, year)) / years AS share
    FROM periods
    JOIN (SELECT DISTINCT year FROM results.forecast) ON year + 1 > starts AND year < starts + years
)
SELECT variant, year, sum(failures * share) AS failures, sum(cost * share) AS cost
FROM shares
-- An own policy that only some types have would not add up to the whole stock.
WHERE variant IN (
    SELECT variant FROM results.projection
    GROUP BY variant
    HAVING count(DISTINCT cable_type) = (SELECT count(DISTINCT cable_type) FROM results.projection)
)
GROUP BY ALL
ORDER BY ALL
