-- The first jobs of the plan, year by year and the greatest benefit first, each with the facts that call for it.
SELECT
    plan.year, plan.segment_id, plan.cable_type, plan.feeder_id, installed_on, plan.length_km, plan.action, plan.cost,
    plan.net_benefit, share_worthwhile, is_forced, reason AS advice_today, project_id, plan.own_price,
    plan.expected_follow_up, follow_up_chance, is_date_estimated, age_years, past_failures,
    coalesce(customers_interrupted, stock.customers) AS customers, stock.tested_on, stock.insulation AS degradation_found,
    plan.test_kind,
    nullif(concat_ws(
        ', ', if(stock.critical, 'critical', NULL), if(stock.severe_environment, 'severe site', NULL),
        if(stock.high_utilization, 'high load', NULL)
    ), '') AS circumstances
FROM (FROM results.work_plan ORDER BY year, net_benefit DESC, segment_id LIMIT $most) AS plan
JOIN life.stock AS stock USING (segment_key)
JOIN core.segments USING (segment_key)
JOIN results.segment_advice USING (segment_key)
LEFT JOIN results.segment_consequence USING (segment_key)
LEFT JOIN results.action_confidence USING (segment_key)
ORDER BY plan.year, plan.net_benefit DESC, plan.segment_id
