-- Tonight's register over the earlier ones. A row that is gone stays, as retired. An install date that jumps forward to
-- the last few years starts a second life, so the old row stays too. Any other change is a correction.
WITH listed AS (
    SELECT segment_id, min(installed_on) AS installed_on FROM incoming GROUP BY segment_id
),
known AS (
    SELECT *, installed_on = max(installed_on) OVER (PARTITION BY segment_id) AS is_latest FROM settled.register
)
SELECT incoming.*, coalesce(seen.first_seen_on, $extract_date) AS first_seen_on
FROM incoming
LEFT JOIN (SELECT segment_id, min(first_seen_on) AS first_seen_on FROM settled.register GROUP BY segment_id) AS seen
    USING (segment_id)
UNION ALL BY NAME
SELECT
    known.* EXCLUDE (is_latest, vanished_on),
    CASE
        -- A row that was rejected tonight is still listed, so its last good version stays in service.
        WHEN listed.segment_id IS NULL AND known.segment_id NOT IN (SELECT row_id FROM rejected)
            THEN coalesce(known.vanished_on, $extract_date)
        ELSE known.vanished_on
    END AS vanished_on
FROM known
LEFT JOIN listed USING (segment_id)
WHERE listed.segment_id IS NULL
    OR known.installed_on < listed.installed_on AND (
        NOT known.is_latest
        OR known.retired_on <= listed.installed_on
        OR listed.installed_on - known.installed_on > 366
            AND $extract_date - listed.installed_on <= 365.25 * $second_life_years
    )
