-- Vintages cut into pieces that each leave service on one day, oldest cable first. Both events fall at mid-year.
WITH totals AS (
    SELECT
        cable_type, whole_type, year, length_km, coalesce(removed_km, 0) AS removed_km,
        sum(length_km) OVER by_year AS laid_so_far,
        sum(coalesce(removed_km, 0)) OVER by_year AS removed_so_far
    FROM core.vintages
    JOIN (SELECT DISTINCT cable_type, whole_type FROM core.type_names) USING (cable_type)
    WINDOW by_year AS (PARTITION BY whole_type ORDER BY year)
),
removals AS (
    SELECT whole_type, year, removed_so_far - removed_km AS from_km, removed_so_far AS to_km FROM totals
    UNION ALL SELECT whole_type, NULL, max(removed_so_far), 1e300 FROM totals GROUP BY whole_type
),
pieces AS (
    SELECT
        cable_type,
        make_date(totals.year, 7, 1) AS installed_on,
        make_date(removals.year, 7, 1) AS retired_on,
        least(laid_so_far, to_km) - greatest(laid_so_far - totals.length_km, from_km) AS length_km
    FROM totals JOIN removals USING (whole_type)
)
FROM pieces WHERE length_km > 1e-9 ORDER BY ALL
