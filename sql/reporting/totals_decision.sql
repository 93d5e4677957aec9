-- The first year of each replacement schedule, with its total.
SELECT *, sum(replace_km) OVER by_type AS total_km, max(year) OVER by_type AS last_year
FROM results.totals_schedule
WINDOW by_type AS (PARTITION BY cable_type)
QUALIFY year = min(year) OVER by_type
ORDER BY cable_type
