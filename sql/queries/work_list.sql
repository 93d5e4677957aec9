-- One year's jobs, the best value for money first.
-- $year: the calendar year, or 0 for the plan's first (default: 0)
SELECT
    plan.segment_id, plan.cable_type, feeder_id, plan.action, round(plan.cost) AS cost, round(plan.net_benefit) AS net_benefit,
    share_worthwhile, project_id, round(own_price) AS own_price
FROM results.work_plan AS plan
LEFT JOIN results.action_confidence USING (segment_key)
WHERE plan.year = coalesce(nullif($year::INTEGER, 0), (SELECT min(year) FROM results.plan_years))
ORDER BY plan.net_benefit / greatest(plan.cost, 1) DESC, plan.segment_id
