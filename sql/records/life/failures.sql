-- A failure on the day of an injection came before it.
SELECT
    outage_id, failures.cable_type, counted_on AS occurred_on, NULL::DATE AS until, 1 AS failures, failures.segment_key,
    phases.is_rejuvenated, (counted_on - born_on) / 365.25 AS age_years, age_min, age_max,
    CASE WHEN known_by = 'feeder' THEN feeder_id END AS feeder_id
FROM core.failures AS failures
LEFT JOIN life.phases AS phases ON phases.segment_key = failures.segment_key
WHERE is_counted
QUALIFY row_number() OVER (
    PARTITION BY outage_id ORDER BY counted_on <= coalesce(ends_on, counted_on) DESC, is_rejuvenated
) = 1
UNION ALL BY NAME
SELECT counts.cable_type, make_date(year, 1, 1) AS occurred_on, make_date(year + 1, 1, 1) AS until, failures
FROM core.yearly_failures AS counts
JOIN life.windows AS windows
    ON windows.cable_type = counts.cable_type AND by_year
    AND make_date(year, 1, 1) >= starts_on AND make_date(year, 1, 1) < ends_on
WHERE failures > 0
ORDER BY cable_type, occurred_on, outage_id
