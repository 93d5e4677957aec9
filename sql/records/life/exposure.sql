-- Spells cut at each birthday. Like spells are added up first, so the cost does not grow with the stock.
WITH alike AS (
    SELECT cable_type, entry_age_years, exit_age_years, sum(length_km) AS length_km FROM life.spells GROUP BY ALL
),
years AS (
    SELECT *, unnest(range(floor(entry_age_years)::INTEGER, ceil(exit_age_years)::INTEGER)) AS age_years FROM alike
),
exposure AS (
    SELECT
        cable_type, age_years,
        sum(length_km * (least(exit_age_years, age_years + 1) - greatest(entry_age_years, age_years))) AS km_years
    FROM years
    GROUP BY ALL
),
failed AS (
    SELECT cable_type, floor(age_years)::INTEGER AS age_years, count(*) AS failures
    FROM life.failures
    WHERE age_years IS NOT NULL
    GROUP BY ALL
)
-- Rounding hides the order in which threads add up, so that a rerun gives the same table.
SELECT cable_type, age_years, round(coalesce(km_years, 0), 6) AS km_years, coalesce(failures, 0) AS failures
FROM exposure
FULL JOIN failed USING (cable_type, age_years)
