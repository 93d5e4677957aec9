SELECT
    year AS "Year", project_id AS "Project", action AS "Action", feeders AS "Feeders", area AS "Area", segments AS "Segments",
    length_km AS "Length (km)", cost AS "Cost", nullif(expected_follow_up, 0) AS "Of which expected after tests",
    net_benefit AS "Net benefit"
FROM results.projects
WHERE status <> 'done'
QUALIFY year = min(year) OVER ()
ORDER BY net_benefit DESC, project_id
