-- The first year of each replacement schedule that is its type's advice, with its totals.
SELECT
    *, sum(replace_km) OVER by_type AS total_km, sum(cost) OVER by_type AS total_cost, max(year) OVER by_type AS last_year
FROM results.totals_schedule
WHERE is_advice
WINDOW by_type AS (PARTITION BY cable_type)
QUALIFY year = min(year) OVER by_type
ORDER BY cable_type
