-- A segment without a type takes the commonest on its feeder among those laid within three years of it; else the
-- commonest of the nearest install year; else the commonest of all.
WITH typed AS (
    SELECT feeder_id, year(installed_on) AS year, spelling, count(*) AS segments
    FROM lives WHERE spelling IS NOT NULL GROUP BY ALL
),
untyped AS (SELECT segment_key, feeder_id, year(installed_on) AS year FROM lives WHERE spelling IS NULL),
by_year AS (SELECT year, spelling, sum(segments) AS segments FROM typed GROUP BY ALL),
candidates AS (
    SELECT segment_key, spelling, 0 AS remoteness, sum(segments) AS segments
    FROM untyped JOIN typed USING (feeder_id)
    WHERE coalesce(abs(untyped.year - typed.year) <= 3, true)
    GROUP BY ALL
    UNION ALL
    SELECT segment_key, spelling, coalesce(1 + abs(untyped.year - by_year.year), 9999), sum(segments)
    FROM untyped, by_year
    GROUP BY ALL
)
SELECT segment_key, first(spelling ORDER BY remoteness, segments DESC, spelling) AS spelling FROM candidates GROUP BY ALL
