SELECT
    year AS "Year", project_id AS "Project", action AS "Action", feeders AS "Feeders", area AS "Area", segments AS "Segments",
    length_km AS "Length (km)", cost AS "Cost", nullif(expected_follow_up, 0) AS "Of which expected after tests",
    net_benefit AS "Net benefit"
FROM results.projects
WHERE year = (SELECT min(year) FROM results.projects)
ORDER BY net_benefit DESC, project_id
