SELECT area, year, budget, count(project_id) AS projects, round(coalesce(sum(cost), 0), 2) AS spend
FROM area_budgets
LEFT JOIN results.projects USING (area, year)
GROUP BY ALL
