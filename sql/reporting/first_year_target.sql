-- The type that gets most of the first year's money, and the share that goes to cable of any type that has failed.
WITH jobs AS (
    SELECT plan.cable_type, project_id, greatest(cost, 1e-9) AS cost, age_years, past_failures
    FROM results.work_plan AS plan
    JOIN life.stock USING (segment_key)
    WHERE year = (SELECT min(year) FROM results.plan_years)
)
SELECT
    cable_type, min(age_years) AS youngest, max(age_years) AS oldest,
    sum(cost) / (SELECT sum(cost) FROM jobs) AS type_share,
    (SELECT sum(if(past_failures > 0, cost, 0)) / sum(cost) FROM jobs) AS failed_share,
    (SELECT count(DISTINCT project_id) FROM jobs) AS projects
FROM jobs
GROUP BY cable_type
ORDER BY type_share DESC, cable_type
LIMIT 1
