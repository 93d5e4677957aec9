SELECT projects.*, geometry
FROM results.projects AS projects
LEFT JOIN merged_routes USING (project_id)
ORDER BY year, project_id
