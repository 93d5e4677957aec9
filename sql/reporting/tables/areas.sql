SELECT area AS "Area", year AS "Year", projects AS "Projects", spend AS "Expected spend", budget AS "Budget"
FROM results.plan_by_area
WHERE year = (SELECT min(year) FROM results.plan_by_area)
ORDER BY area
