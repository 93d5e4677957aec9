-- Of an approved project, only what it has left to spend.
SELECT area, year, budget, count(project_id) AS projects, round(coalesce(sum(cost - coalesce(spent, 0)), 0), 2) AS spend
FROM area_budgets
LEFT JOIN (FROM results.projects WHERE status <> 'done') USING (area, year)
LEFT JOIN (SELECT project_id, spent FROM results.approved_projects) USING (project_id)
GROUP BY ALL
