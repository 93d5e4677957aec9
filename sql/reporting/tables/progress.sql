SELECT
    projects.year AS "Year", project_id AS "Project", projects.action AS "Action", segments AS "Segments",
    count(*) FILTER (progress.status IN ('done', 'overtaken')) AS "Finished",
    string_agg(DISTINCT progress.status, ', ' ORDER BY progress.status) AS "Status", projects.cost AS "Approved cost",
    projects.spent AS "Spent"
FROM results.approved_projects AS projects
JOIN results.plan_progress AS progress USING (project_id)
WHERE projects.year >= (SELECT min(year) FROM results.plan_years) OR projects.status <> 'done'
GROUP BY projects.year, project_id, projects.action, segments, projects.cost, projects.spent
ORDER BY "Year", bool_and(projects.status = 'done'), "Approved cost" DESC, "Project"
