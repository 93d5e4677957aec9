-- One type's test results, each in the spell in which it was found, with the failures on record before it and those that
-- followed while it held. A failure on the day of a test is most often the reason for it, and so counts as before.
WITH found AS (
    SELECT
        spells.*, tests.* EXCLUDE (segment_id), factor,
        severe_environment::INTEGER + 2 * high_utilization::INTEGER AS stressor_group,
        entry_age_years + (tested_on - entry_on) / 365.25 AS age_years
    FROM core.diagnostics AS tests
    JOIN life.spells AS spells USING (segment_id)
    JOIN life.tested_factors ON phase = 2 * spells.segment_key + is_rejuvenated::INTEGER
    JOIN (
        SELECT segment_key, installed_on, rejuvenated_on,
            coalesce(severe_environment, false) AS severe_environment, coalesce(high_utilization, false) AS high_utilization
        FROM core.segments
    ) USING (segment_key)
    WHERE cable_type = $cable_type AND tested_on >= installed_on AND tested_on < exit_on
        AND (NOT is_rejuvenated OR tested_on > rejuvenated_on)
),
followed AS (
    SELECT
        *,
        greatest(tested_on + 1, entry_on) AS first_on,
        greatest(first_on, least(
            exit_on,
            tested_on + 1 + round($holds_years * 365.25)::INTEGER,
            1 + lead(CASE WHEN insulation IS NOT NULL THEN tested_on END IGNORE NULLS) OVER in_order
        )) AS ends_on,
        count(insulation) OVER in_order = 1 AS is_first,
        count(neutral) OVER in_order = 1 AS is_first_neutral
    FROM found
    WINDOW in_order AS (PARTITION BY segment_key, is_rejuvenated ORDER BY tested_on, file, line)
)
SELECT
    test_kind, is_first, is_first_neutral, length_km, factor, stressor_group, entry_age_years,
    coalesce(list_position($insulation_conditions, insulation), 0) - 1 AS insulation,
    coalesce(list_position($neutral_conditions, neutral), 0) - 1 AS neutral,
    greatest(followed.age_years, 0) AS age_years,
    (first_on - entry_on) / 365.25 AS years_before,
    (ends_on - first_on) / 365.25 AS years_after,
    count(*) FILTER (occurred_on < first_on) AS failures_before,
    count(*) FILTER (occurred_on >= first_on AND occurred_on < ends_on) AS failures_after,
    segment_key, tested_on, line
FROM followed
LEFT JOIN (SELECT segment_key, is_rejuvenated, occurred_on FROM life.failures) USING (segment_key, is_rejuvenated)
GROUP BY ALL
ORDER BY segment_key, tested_on, line
