-- Each succession with the days whose outages and tests it passes on: those of the former id's life, and where that
-- goes on, only those before the split. `along` is where each successor's part ends, as a share of the whole length.
WITH other_lives AS (
    SELECT
        former_id, extract_number,
        bool_or(installed_on < former_installed_on) AS has_earlier_life,
        min(installed_on) FILTER (installed_on > coalesce(former_installed_on, passed_on - 366)) AS reused_on
    FROM (SELECT DISTINCT former_id, extract_number, former_installed_on, passed_on FROM known.successions)
    JOIN (SELECT segment_id AS former_id, installed_on FROM known.register) USING (former_id)
    GROUP BY ALL
),
weighed AS (
    SELECT *, greatest(coalesce(km, avg(km) OVER (PARTITION BY former_id, extract_number), 1), 1e-9) AS weight
    FROM known.successions
)
SELECT
    former_id, extract_number, segment_id,
    segment_id = former_id AND NOT is_partial AS is_remainder,
    CASE WHEN has_earlier_life THEN former_installed_on + 1 ELSE DATE '0001-01-01' END AS first_day,
    least(CASE WHEN is_partial THEN passed_on END, reused_on, DATE '9999-01-01') AS last_day,
    count(*) OVER event AS successors,
    sum(weight) OVER (event ORDER BY segment_id) / sum(weight) OVER event AS along
FROM weighed
LEFT JOIN other_lives USING (former_id, extract_number)
WINDOW event AS (PARTITION BY former_id, extract_number)
