-- A failure on the day of an injection came before it.
SELECT
    outage_id, failures.cable_type, occurred_on, NULL::DATE AS until, 1 AS failures, failures.segment_key,
    phases.is_rejuvenated, (occurred_on - born_on) / 365.25 AS age_years, age_min, age_max
FROM core.failures AS failures
LEFT JOIN life.phases AS phases ON phases.segment_key = failures.segment_key
WHERE is_counted
QUALIFY row_number() OVER (
    PARTITION BY outage_id ORDER BY occurred_on <= coalesce(ends_on, occurred_on) DESC, is_rejuvenated
) = 1
UNION ALL
SELECT NULL, counts.cable_type, make_date(year, 1, 1), make_date(year + 1, 1, 1), failures, NULL, NULL, NULL, NULL, NULL
FROM core.yearly_failures AS counts
JOIN life.windows AS windows
    ON windows.cable_type = counts.cable_type AND by_year
    AND make_date(year, 1, 1) >= starts_on AND make_date(year, 1, 1) < ends_on
WHERE failures > 0
ORDER BY cable_type, occurred_on, outage_id
