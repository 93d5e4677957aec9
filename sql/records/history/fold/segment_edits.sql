-- The ids whose present life the extract has changed, and how. Lengths are those in service.
WITH lives AS NOT MATERIALIZED (
    SELECT
        segment_id, is_now, cable_type, last_dated_on, former_id, retired_on, vanished_on,
        CASE WHEN coalesce(retired_on, vanished_on) IS NULL THEN coalesce(length, 0) ELSE 0 END AS km,
        hash(*COLUMNS(* EXCLUDE (
            is_now, file, line, first_seen_on, vanished_by, superseded_on, last_dated_on
        ))) AS digest
    FROM (SELECT *, false AS is_now FROM known.register_before UNION ALL SELECT *, true FROM known.register)
    WHERE superseded_on IS NULL
)
SELECT
    now.segment_id,
    CASE
        WHEN was.segment_id IS NULL THEN 'added'
        WHEN (now.segment_id, was.last_dated_on) IN (
            SELECT (segment_id, last_dated_on) FROM known.register WHERE superseded_on IS NOT NULL
        ) THEN 'renewed'
        WHEN coalesce(was.retired_on, was.vanished_on) IS NULL AND coalesce(now.retired_on, now.vanished_on) IS NOT NULL
            THEN 'retired'
        WHEN coalesce(was.retired_on, was.vanished_on) IS NOT NULL AND coalesce(now.retired_on, now.vanished_on) IS NULL
            THEN 'returned'
        WHEN now.vanished_on IS NULL THEN 'corrected'
    END AS change,
    now.km - coalesce(was.km, 0) AS gained_km,
    lower(was.cable_type) <> lower(now.cable_type) AS is_retyped,
    now.former_id IS DISTINCT FROM was.former_id AS has_new_former_id
FROM (FROM lives WHERE is_now) AS now
LEFT JOIN (FROM lives WHERE NOT is_now) AS was USING (segment_id)
WHERE now.digest IS DISTINCT FROM was.digest
