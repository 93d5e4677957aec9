SELECT
    change AS "Change", project_id AS "Project", year AS "Year", action AS "Action", segments AS "Segments",
    length_km AS "Length (km)", cost AS "Cost", gain AS "Gain", otherwise AS "If left out of the year"
FROM results.plan_changes
ORDER BY year, change, gain DESC, project_id
