-- `advised` holds only the segments that call for work. The rows are sorted before their long reasons are written.
WITH described AS (
    SELECT
        segment_key, segment_id, cable_type, round(age_years)::INTEGER AS age, past_failures, severe_environment,
        high_utilization, is_rejuvenated, tested_on, insulation, neutral, neutral_tested_on, is_date_estimated,
        is_type_estimated, is_length_estimated, failures_1y, has_test, has_lost_neutral, is_overtaken,
        action, cost, net_benefit, own_price, advised.test_kind, failure_cost, period_years
    FROM life.stock
    JOIN states USING (segment_key)
    JOIN (SELECT segment_key, is_date_estimated, is_type_estimated, is_length_estimated FROM core.segments) USING (segment_key)
    JOIN (SELECT segment_key, expected_failures_1y AS failures_1y FROM results.segment_risk) USING (segment_key)
    JOIN periods USING (cable_type)
    LEFT JOIN advised USING (segment_key)
    ORDER BY segment_key
)
SELECT
    segment_key, segment_id, cable_type, coalesce(action::VARCHAR, 'none') AS action, coalesce(cost, 0) AS cost,
    coalesce(net_benefit, 0) AS net_benefit, coalesce(own_price, 0) AS own_price,
    coalesce(cost - own_price, 0) AS expected_follow_up, test_kind::VARCHAR AS test_kind,
    concat(
        CASE WHEN is_date_estimated THEN 'Aged about ' ELSE 'Aged ' END, age,
        CASE WHEN is_date_estimated OR is_type_estimated OR is_length_estimated THEN ' (' || concat_ws(
            ' and ',
            CASE WHEN is_date_estimated THEN 'date' END,
            CASE WHEN is_type_estimated THEN 'type' END,
            CASE WHEN is_length_estimated THEN 'length' END
        ) || ' estimated)' END,
        CASE past_failures
            WHEN 0 THEN ' with no failures on record'
            WHEN 1 THEN ' with 1 failure on record'
            ELSE concat(' with ', past_failures, ' failures on record')
        END,
        CASE WHEN severe_environment THEN ', in a severe environment' END,
        CASE WHEN high_utilization THEN ', heavily loaded' END,
        CASE WHEN is_rejuvenated THEN ', injected' END,
        CASE WHEN insulation IS NOT NULL THEN concat(
            ', tested in ', year(tested_on), ' with ', replace(insulation, 'none', 'no'), ' degradation',
            CASE WHEN NOT has_test THEN ' (too long ago to count)' END
        ) END,
        CASE WHEN has_lost_neutral THEN ', with a severe loss of neutral that bars injection'
        WHEN neutral = 'severe' THEN ', with a severe loss of neutral in ' || year(neutral_tested_on) || ' (too long ago to count)' END,
        ', it can be expected to fail ',
        CASE
            WHEN failures_1y >= 0.5 THEN round(failures_1y, 1) || ' times a year'
            WHEN failures_1y >= 0.001 THEN concat('once in ', round(1 / failures_1y)::INTEGER, ' years')
            ELSE 'less than once in 1000 years'
        END,
        CASE WHEN is_overtaken THEN ', but the register shows it as retired or injected after the records end.'
        WHEN action IS NULL THEN ', so no work pays yet.' ELSE format(
            ' at a cost of {:,d}, so {} it now saves {:,d} over waiting {}.',
            round(failure_cost)::BIGINT,
            CASE action::VARCHAR WHEN 'test' THEN 'testing' WHEN 'rejuvenate' THEN 'rejuvenating' ELSE 'replacing' END,
            round(net_benefit, 1 - floor(log10(greatest(net_benefit, 1)))::INTEGER)::BIGINT,
            CASE period_years WHEN 1 THEN 'a year' ELSE format('{:g} years', period_years::DOUBLE) END
        ) END
    ) AS reason
FROM described
