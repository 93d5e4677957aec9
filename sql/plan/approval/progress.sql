-- A job on cable that has been split is as far on as its slowest part. Work is charged at its approved price.
WITH parts AS (
    SELECT
        project_id, segment_id,
        arg_min(status, list_position(['pending', 'overdue', 'missing', 'done', 'overtaken'], status)) AS status,
        max(done_on) AS done_on,
        coalesce(sum(share) FILTER (status = 'done'), 0) AS share_done,
        coalesce(sum(share) FILTER (is_worked_on), 0) AS share_worked_on,
        nullif(string_agg(holder, ', ' ORDER BY holder), segment_id) AS now_known_as
    FROM results.approved_parts
    GROUP BY project_id, segment_id
)
SELECT
    project_id, segment_id, status, year, action, length_km, cost,
    CASE WHEN status IN ('done', 'overtaken') THEN done_on END AS done_on,
    CASE action
        WHEN 'test' THEN share_done * own_price + share_worked_on * coalesce((cost - own_price) / nullif(follow_up_chance, 0), 0)
        ELSE share_worked_on * cost
    END AS spent,
    round(share_worked_on * length_km, 6) AS km_done,
    now_known_as, approved_at
FROM results.approved_jobs
JOIN parts USING (project_id, segment_id)
