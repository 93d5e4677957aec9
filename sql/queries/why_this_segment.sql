-- All that lies behind one segment's advice, back to the input rows.
-- $segment_id: the segment
SELECT topic, finding, source
FROM (
    SELECT 1 AS step, 'register' AS topic,
        concat(
            cable_type, if(is_type_estimated, ' (estimated)', ''), ', ',
            round(length_km * 1000, 1), ' m', if(is_length_estimated, ' (estimated)', ''),
            ', laid ', if(is_date_estimated, 'about ' || year(installed_on), installed_on::VARCHAR),
            ' (estimated from ' || date_estimated_from || ')', ', retired ' || retired_on
        ) AS finding,
        file || ', line ' || line AS source
    FROM core.segments WHERE segment_id = $segment_id
    UNION ALL
    SELECT 2, 'outage', concat(occurred_on, ', ', outage_id, ': ', coalesce('not counted, ' || excluded_because, 'counted')),
        file || ', line ' || line
    FROM core.failures WHERE segment_id = $segment_id
    UNION ALL
    SELECT 3, 'test',
        tested_on || ': ' || concat_ws(
            ', ', test_kind, 'tan delta ' || tan_delta, 'insulation degradation ' || insulation, 'neutral ' || neutral
        ),
        file || ', line ' || line
    FROM core.diagnostics WHERE segment_id = $segment_id
    UNION ALL
    SELECT 4, 'hazard', description, 'results.decision_hazards'
    FROM results.decision_hazards JOIN life.stock USING (cable_type) WHERE segment_id = $segment_id
    UNION ALL
    SELECT 5, 'risk', round(expected_failures_5y, 3) || ' failures expected in five years', 'results.segment_risk'
    FROM results.segment_risk WHERE segment_id = $segment_id
    UNION ALL
    SELECT 6, 'supply',
        concat_ws(
            ', ', round(customers_interrupted)::BIGINT || ' customers', round(customer_minutes)::BIGINT || ' customer minutes',
            round(energy_kwh)::BIGINT || ' kWh'
        ) || ' lost by a failure',
        'results.segment_consequence'
    FROM results.segment_consequence WHERE segment_id = $segment_id
    UNION ALL
    SELECT 7, 'advice', reason, 'results.segment_advice' FROM results.segment_advice WHERE segment_id = $segment_id
    UNION ALL
    SELECT 8, 'plan', concat(action, ' in ', year, ' for ', round(cost)::BIGINT, ', in project ', project_id), 'results.work_plan'
    FROM results.work_plan WHERE segment_id = $segment_id
)
ORDER BY step, finding
