-- What stands at the end of the records, with its record and the latest test of its insulation since it was laid or
-- injected. Injection does not restore a neutral, and a late finding on one must still bar it.
WITH standing AS (
    SELECT
        episodes.*, (records_end + 1 - born_on) / 365.25 AS age_years,
        if(is_rejuvenated, injected_on + 1, installed_on) AS renewed_on
    FROM episodes, core.study
    WHERE born_on <= records_end AND coalesce(ends_on > records_end, true)
),
counts AS (
    SELECT segment_key, is_rejuvenated, count(*) AS failures FROM life.failures GROUP BY ALL
),
tests AS (
    SELECT segment_id, tested_on, insulation, test_kind
    FROM core.diagnostics, core.study
    WHERE tested_on <= records_end AND insulation IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY segment_id ORDER BY tested_on DESC) = 1
),
neutrals AS (
    SELECT segment_id, max(tested_on) AS neutral_tested_on, arg_max(neutral, tested_on) AS neutral
    FROM core.diagnostics
    WHERE neutral IS NOT NULL
    GROUP BY segment_id
)
SELECT
    segment_key, standing.segment_id, cable_type, length_km, age_years, is_rejuvenated, feeder_id, customers,
    coalesce(severe_environment, false) AS severe_environment,
    coalesce(high_utilization, false) AS high_utilization,
    coalesce(critical, false) AS critical,
    coalesce(failures, 0) AS past_failures,
    tested_on, insulation, neutral, neutral_tested_on, test_kind
FROM standing
LEFT JOIN counts USING (segment_key, is_rejuvenated)
LEFT JOIN tests ON tests.segment_id = standing.segment_id AND tested_on >= renewed_on
LEFT JOIN neutrals ON neutrals.segment_id = standing.segment_id AND neutral_tested_on >= installed_on
ORDER BY segment_key, cable_type, born_on, length_km
