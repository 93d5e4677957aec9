-- Regret, not the swing in cost, says which input is worth measuring better. A type on which an input plays no part
-- adds its base cost to both ends of the range.
WITH best AS (FROM results.sensitivity WHERE variant = 'with_testing'),
base AS (
    SELECT cable_type, min(levelized_per_year) AS base_per_year FROM best WHERE is_base GROUP BY cable_type
),
by_type AS (
    SELECT
        parameter, max(regret_per_year) AS regret,
        min(levelized_per_year - base_per_year) AS fall, max(levelized_per_year - base_per_year) AS rise
    FROM best JOIN base USING (cable_type)
    GROUP BY parameter, cable_type
),
totals AS (
    SELECT
        parameter,
        round(sum(regret), 4) AS regret_per_year,
        round((SELECT sum(base_per_year) FROM base) + sum(fall), 4) AS lowest_per_year,
        round((SELECT sum(base_per_year) FROM base) + sum(rise), 4) AS highest_per_year
    FROM by_type
    GROUP BY parameter
)
SELECT row_number() OVER (ORDER BY regret_per_year DESC, parameter) AS rank, * FROM totals
