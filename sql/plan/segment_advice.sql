SELECT
    segment_key, segment_id, cable_type, advised::VARCHAR AS action, advised_cost AS cost, advised_benefit AS net_benefit,
    advised_price AS own_price, advised_cost - advised_price AS expected_follow_up,
    CASE WHEN advised = 'test' THEN best_test::VARCHAR END AS test_kind,
    concat(
        'Aged ', CASE WHEN is_date_estimated THEN 'about ' END, round(age_years)::INTEGER,
        ' (' || nullif(concat_ws(
            ' and ',
            CASE WHEN is_date_estimated THEN 'date' END,
            CASE WHEN is_type_estimated THEN 'type' END,
            CASE WHEN is_length_estimated THEN 'length' END
        ), '') || ' estimated)',
        ' with ',
        CASE past_failures WHEN 0 THEN 'no failures' WHEN 1 THEN '1 failure' ELSE past_failures || ' failures' END, ' on record',
        CASE WHEN severe_environment THEN ', in a severe environment' END,
        CASE WHEN high_utilization THEN ', heavily loaded' END,
        CASE WHEN is_rejuvenated THEN ', injected' END,
        ', tested in ' || year(tested_on) || ' with ' || replace(insulation, 'none', 'no') || ' degradation'
            || CASE WHEN has_test THEN '' ELSE ' (too long ago to count)' END,
        CASE WHEN has_lost_neutral THEN ', with a severe loss of neutral that bars injection'
        WHEN neutral = 'severe' THEN ', with a severe loss of neutral in ' || year(neutral_tested_on) || ' (too long ago to count)' END,
        ', it can be expected to fail ',
        CASE
            WHEN failures_1y >= 0.5 THEN round(failures_1y, 1) || ' times a year'
            WHEN failures_1y >= 0.001 THEN 'once in ' || round(1 / failures_1y)::INTEGER || ' years'
            ELSE 'less than once in 1000 years'
        END,
        CASE WHEN is_overtaken THEN ', but the register shows it as retired or injected after the records end.'
        WHEN advised = 'none' THEN ', so no work pays yet.' ELSE format(
            ' at a cost of {:,d}, so {} it now saves {:,d} over waiting {}.',
            round(failure_cost)::BIGINT,
            CASE advised::VARCHAR WHEN 'test' THEN 'testing' WHEN 'rejuvenate' THEN 'rejuvenating' ELSE 'replacing' END,
            round(advised_benefit, 1 - floor(log10(greatest(advised_benefit, 1)))::INTEGER)::BIGINT,
            CASE period_years WHEN 1 THEN 'a year' ELSE format('{:g} years', period_years::DOUBLE) END
        ) END
    ) AS reason
FROM jobs
JOIN life.stock USING (segment_key)
JOIN (SELECT segment_key, is_date_estimated, is_type_estimated, is_length_estimated FROM core.segments) USING (segment_key)
JOIN (SELECT segment_key, expected_failures_1y AS failures_1y FROM results.segment_risk) USING (segment_key)
JOIN periods USING (cable_type)
ORDER BY segment_key
