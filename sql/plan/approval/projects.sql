-- Each approved project as it was approved, and how far it has come. Its setting up is charged once it is finished.
WITH progress AS (
    SELECT
        project_id, bool_and(status IN ('done', 'overtaken')) AS is_finished, round(sum(spent), 6) AS spent,
        round(sum(km_done), 6) AS km_done
    FROM results.plan_progress
    GROUP BY project_id
)
SELECT
    project_id, year, action, count(*) AS segments, round(sum(length_km), 6) AS length_km, project_cost AS cost,
    net_benefit, setup_cost, round(sum(cost - own_price), 6) AS expected_follow_up,
    string_agg(DISTINCT feeder_id, ', ' ORDER BY feeder_id) AS feeders, area,
    CASE WHEN is_finished THEN 'done' ELSE 'approved' END AS status,
    spent + is_finished::INTEGER * setup_cost AS spent, km_done
FROM results.approved_jobs
JOIN progress USING (project_id)
GROUP BY ALL
