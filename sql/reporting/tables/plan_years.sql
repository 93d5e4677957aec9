SELECT
    year AS "Year", projects AS "Projects", jobs AS "Jobs", tests AS "Tests",
    km_replaced + km_rejuvenated AS "Replaced or injected (km)", spend AS "Expected spend", budget AS "Budget",
    round(overspend_chance, 3) AS "Chance of overspending, %"
FROM results.plan_years
WHERE strategy = 'plan'
ORDER BY year
