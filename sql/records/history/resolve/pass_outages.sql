-- Each outage goes to one successor: the nearest, if its point lies by a route. A retired remainder still has the whole
-- old route, so it yields to a successor that is about as near. The other outages are dealt out by length. Steps of the
-- golden ratio spread a segment's failures evenly along it, and a new one moves none of the earlier ones.
WITH placed AS (
    SELECT
        heirs.*,
        CASE WHEN distance_m <= $reach_m THEN distance_m + CASE WHEN is_remainder THEN $tie_m ELSE 0 END END AS nearness,
        (
            md5_number_lower(segment_id) % 1000 / 1000
            + 0.6180339887 * dense_rank() OVER (PARTITION BY segment_id, next_number ORDER BY day)
        ) % 1 AS position
    FROM heirs
    LEFT JOIN distances USING (row_key, heir)
),
chosen AS (
    FROM placed
    QUALIFY row_number() OVER (PARTITION BY row_key ORDER BY nearness NULLS LAST, along < position, along) = 1
)
SELECT row_key, day, heir AS segment_id, next_number AS passed_in FROM chosen
UNION ALL BY NAME
FROM passing ANTI JOIN heirs USING (row_key)
