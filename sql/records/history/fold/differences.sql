-- In words, how the two versions of each row differ. The table has `id`, `is_now`, and the columns to compare.
CREATE OR REPLACE TEMP MACRO differences(versions) AS TABLE
WITH cells AS (
    SELECT id, name, max(value) FILTER (NOT is_now) AS was, max(value) FILTER (is_now) AS now
    FROM (SELECT id, is_now, COLUMNS(* EXCLUDE (id, is_now))::VARCHAR FROM query_table(versions))
    UNPIVOT (value FOR name IN (COLUMNS(* EXCLUDE (id, is_now))))
    GROUP BY id, name
)
SELECT id, string_agg(concat(name, ' from ', shown(was), ' to ', shown(now)), '; ' ORDER BY name) AS detail
FROM cells
WHERE was IS DISTINCT FROM now
GROUP BY id
