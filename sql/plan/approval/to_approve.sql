-- From the published file: the plan's own projects and the suggested additions, each with its jobs as they are frozen.
WITH offered AS (
    SELECT project_id, year, action, cost, net_benefit, setup_cost, area, false AS is_addition
    FROM results.projects WHERE status = 'proposed'
    UNION ALL
    SELECT project_id, year, action, cost, net_benefit, setup_cost, area, true
    FROM results.plan_changes WHERE change = 'add'
),
jobs AS (
    SELECT project_id, segment_key, cost, own_price, follow_up_chance, false AS is_addition FROM results.work_plan
    UNION ALL
    SELECT project_id, segment_key, cost, own_price, follow_up_chance, true FROM results.added_jobs
),
tests AS (SELECT segment_id, max(tested_on) AS tested_on FROM core.diagnostics WHERE insulation IS NOT NULL OR needs_grading GROUP BY ALL)
SELECT
    offered.*,
    list({
        segment_id: segment_id, feeder_id: feeder_id, length_km: length_km, cost: jobs.cost, own_price: own_price,
        follow_up_chance: follow_up_chance, installed_on: installed_on::VARCHAR, rejuvenated_on: rejuvenated_on::VARCHAR,
        tested_on: tested_on::VARCHAR
    } ORDER BY segment_id) AS jobs
FROM offered
JOIN jobs USING (project_id, is_addition)
JOIN core.segments USING (segment_key)
LEFT JOIN tests USING (segment_id)
WHERE year = $year OR is_addition
GROUP BY ALL
ORDER BY project_id
