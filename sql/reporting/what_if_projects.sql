-- Projects are matched by their segments, since an id follows the first of them. One that shares no segment with the
-- other plan is added or dropped. Otherwise its match is the base's project with which it shares most length.
WITH own AS (
    SELECT project_id, year, action, count(*) AS segments, sum(length_km) AS km, sum(cost) AS cost
    FROM results.work_plan GROUP BY ALL
),
base AS (
    SELECT project_id, year, action, count(*) AS segments, sum(length_km) AS km, sum(cost) AS cost
    FROM base_jobs GROUP BY ALL
),
shared AS (
    SELECT jobs.project_id, base_jobs.project_id AS base_id, count(*) AS segments, sum(jobs.length_km) AS km
    FROM results.work_plan AS jobs
    JOIN base_jobs USING (segment_id)
    GROUP BY ALL
),
matched AS (
    FROM shared QUALIFY row_number() OVER (PARTITION BY project_id ORDER BY km DESC, base_id) = 1
),
changes AS (
    SELECT
        CASE
            WHEN base.year IS NULL THEN 'added'
            WHEN own.year < base.year THEN 'moved earlier'
            WHEN own.year > base.year THEN 'moved later'
            WHEN own.action <> base.action OR matched.segments < greatest(own.segments, base.segments) THEN 'altered'
        END AS change,
        own.*, base.year AS base_year, base.action AS base_action
    FROM own
    LEFT JOIN matched USING (project_id)
    LEFT JOIN base ON base.project_id = base_id
    UNION ALL BY NAME
    SELECT 'dropped' AS change, project_id, segments, km, cost, year AS base_year, action AS base_action
    FROM base ANTI JOIN shared ON base.project_id = base_id
)
SELECT
    change AS "Change", project_id AS "Project", base_year AS "Base year", base_action AS "Base action", year AS "Year",
    action AS "Action", segments AS "Segments", km AS "Length (km)", cost AS "Cost of its jobs"
FROM changes
WHERE change IS NOT NULL
ORDER BY list_position(['added', 'dropped', 'moved earlier', 'moved later', 'altered'], change), least(year, base_year), cost DESC, project_id
