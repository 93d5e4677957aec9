-- The moves among cable of one type and install date in which some length was lost and some gained, and some id came
-- or went. `length_km` is the id's length before a loss, or after a gain. Without a feeder, a length tells nothing if
-- other cable of that type and date has it too.
WITH moved AS (
    SELECT
        segment_id, feeder_id, gained_km, lower(cable_type) AS cable_type, installed_on, length,
        dense_rank() OVER (ORDER BY lower(cable_type), installed_on) AS vintage,
        coalesce(retired_on, vanished_on) IS NOT NULL OR gained_km > length - 1e-6 AS is_whole,
        CASE WHEN is_whole THEN length ELSE length - least(gained_km, 0) END AS length_km
    FROM known.moves
    JOIN known.register USING (segment_id)
    WHERE superseded_on IS NULL AND length IS NOT NULL
)
SELECT
    * EXCLUDE (cable_type, installed_on, length),
    feeder_id IS NOT NULL OR hash(cable_type, installed_on, length) NOT IN (
        SELECT hash(lower(cable_type), installed_on, length)
        FROM known.register
        ANTI JOIN known.moves USING (segment_id)
        WHERE feeder_id IS NULL AND coalesce(retired_on, vanished_on, superseded_on) IS NULL
    ) AS is_length_telling
FROM moved
WINDOW alike AS (PARTITION BY vintage)
QUALIFY min(gained_km) OVER alike < 0 AND max(gained_km) OVER alike > 0 AND bool_or(is_whole) OVER alike
