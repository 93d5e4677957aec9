-- The plan year by year, the greatest benefit first.
SELECT
    plan.year, plan.segment_id, plan.cable_type, plan.feeder_id, installed_on, plan.length_km, plan.action, plan.cost,
    plan.net_benefit, share_worthwhile, is_forced, reason AS advice_today, project_id, plan.own_price,
    plan.expected_follow_up, follow_up_chance, is_date_estimated
FROM results.work_plan AS plan
JOIN core.segments USING (segment_key)
JOIN results.segment_advice USING (segment_key)
LEFT JOIN results.action_confidence USING (segment_key)
ORDER BY plan.year, plan.net_benefit DESC, plan.segment_id
