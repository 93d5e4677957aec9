SELECT
    segment_key, segment_id, cable_type, advised::VARCHAR AS action, advised_cost AS cost, advised_benefit AS net_benefit,
    format(
        'Aged {:d} with {} on record{}, it has {:.2g} expected failures next year at {:,d} each, so {}.',
        round(age_years)::BIGINT,
        CASE past_failures WHEN 0 THEN 'no failures' WHEN 1 THEN '1 failure' ELSE past_failures || ' failures' END,
        concat(
            CASE WHEN severe_environment THEN ', in a severe environment' END,
            CASE WHEN high_utilization THEN ', heavily loaded' END,
            CASE WHEN is_rejuvenated THEN ', injected' END,
            ', tested in ' || year(tested_on) || ' with ' || replace(insulation, 'none', 'no') || ' degradation'
        ),
        failures_1y,
        round(failure_cost)::BIGINT,
        CASE WHEN advised = 'none' THEN 'no work pays yet' ELSE format(
            '{} it now saves {:,d} over waiting',
            CASE advised::VARCHAR WHEN 'test' THEN 'testing' WHEN 'rejuvenate' THEN 'rejuvenating' ELSE 'replacing' END,
            round(advised_benefit)::BIGINT
        ) END
    ) AS reason
FROM jobs
JOIN life.stock USING (segment_key)
ORDER BY segment_key
