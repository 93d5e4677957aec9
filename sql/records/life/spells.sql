-- A segment is watched from the later of its install date and the start of the records (left truncation) to the earlier
-- of its retirement and their end. A failure is repaired, so it does not end the spell.
WITH watched AS (
    SELECT
        episodes.*,
        greatest(laid_by + $infant_days::INTEGER, if(is_rejuvenated, injected_on, NULL), windows.starts_on) AS entry_on,
        least(episodes.ends_on, windows.ends_on) AS exit_on
    FROM episodes
    JOIN life.windows AS windows USING (cable_type)
),
counts AS (
    SELECT segment_key, is_rejuvenated, count(*) AS failures FROM life.failures GROUP BY ALL
)
SELECT
    segment_key, segment_id, cable_type, length_km,
    (entry_on - born_on) / 365.25 AS entry_age_years,
    (exit_on - born_on) / 365.25 AS exit_age_years,
    coalesce(failures, 0) AS failures,
    entry_on, exit_on, is_rejuvenated
FROM watched
LEFT JOIN counts USING (segment_key, is_rejuvenated)
WHERE exit_on > entry_on OR failures > 0
ORDER BY segment_key, cable_type, entry_on, born_on, exit_on, length_km
