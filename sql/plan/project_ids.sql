-- The id of each project of `members`. One that an approved project holds already gets a number after it.
WITH named AS (
    SELECT project, any_value(approved_id) AS approved_id, 'P-' || min(segment_id) AS plain_id
    FROM members
    JOIN life.stock USING (segment_key)
    GROUP BY project
),
held AS (
    SELECT id AS plain_id, max(number) AS number
    FROM (
        SELECT project_id AS id, 1 AS number FROM results.approved_projects
        UNION ALL
        SELECT regexp_replace(project_id, '/\d{1,3}$', ''), try_cast(regexp_extract(project_id, '/(\d{1,3})$', 1) AS INTEGER)
        FROM results.approved_projects
    )
    GROUP BY id
)
SELECT project, coalesce(approved_id, plain_id || '/' || (number + 1), plain_id) AS project_id
FROM named
LEFT JOIN held USING (plain_id)
