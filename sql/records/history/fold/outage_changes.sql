-- The outages that the extract has changed.
WITH edited AS (
    SELECT
        outage_id,
        CASE
            WHEN was.outage_id IS NULL THEN 'added'
            WHEN was.withdrawn_on IS NULL AND now.withdrawn_on IS NOT NULL THEN 'withdrawn'
            WHEN was.withdrawn_on IS NOT NULL AND now.withdrawn_on IS NULL THEN 'restored'
            WHEN now.listed_since = $number THEN 'changed'
        END AS change,
        concat_ws(' on ', now.occurred_on, now.segment_id) AS description,
        kept_as
    FROM known.outages AS now
    LEFT JOIN known.outages_before AS was USING (outage_id)
    LEFT JOIN reused_ids USING (outage_id)
    WHERE change IS NOT NULL
),
changed AS (
    SELECT outage_id AS id, * EXCLUDE (outage_id, file, line, listed_since, is_listed, withdrawn_on)
    FROM (SELECT *, false AS is_now FROM known.outages_before UNION ALL SELECT *, true FROM known.outages)
    WHERE outage_id IN (SELECT outage_id FROM edited WHERE change = 'changed')
)
SELECT
    'outage' AS subject, change, outage_id AS id,
    concat_ws('; ', coalesce(differences.detail, description), 'the id is reused, and its earlier outage is now ' || kept_as)
        AS detail
FROM edited
LEFT JOIN differences(changed) AS differences ON differences.id = outage_id
