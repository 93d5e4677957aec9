-- Segments that have failed again and again, and what is planned for them.
-- $at_least: the least number of counted failures (default: 2)
SELECT
    failures.segment_id, failures.cable_type, count(*) AS failures, min(occurred_on) AS first_on, max(occurred_on) AS last_on,
    plan.action AS planned_action, plan.year AS planned_year
FROM core.failures AS failures
LEFT JOIN results.work_plan AS plan USING (segment_key)
WHERE is_counted AND failures.segment_key IS NOT NULL
GROUP BY failures.segment_key, failures.segment_id, failures.cable_type, plan.action, plan.year
HAVING count(*) >= $at_least::INTEGER
ORDER BY count(*) DESC, failures.segment_id
