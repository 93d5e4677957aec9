-- A failure on the day of an injection came before it. A failure's feeder says where it was only if most of the cable
-- that it may have hit has a feeder.
WITH on_feeders AS (
    SELECT cable_type, coalesce(sum(length_km) FILTER (feeder_id IS NOT NULL), 0) / sum(length_km) AS share
    FROM episodes
    WHERE EXISTS (FROM core.failures WHERE known_by = 'feeder')
    GROUP BY ROLLUP (cable_type)
),
feeder_types AS (
    SELECT DISTINCT feeder_id, whole_type
    FROM core.segments JOIN (SELECT DISTINCT cable_type, whole_type FROM core.type_names) USING (cable_type)
    WHERE feeder_id IN (SELECT feeder_id FROM core.failures WHERE known_by = 'feeder' AND cable_type IS NULL)
)
SELECT
    outage_id, failures.cable_type, counted_on AS occurred_on, NULL::DATE AS until, 1 AS failures, failures.segment_key,
    episodes.is_rejuvenated, (counted_on - born_on) / 365.25 AS age_years, age_min, age_max,
    CASE WHEN known_by = 'feeder' AND on_feeders.share >= $least_on_feeders THEN failures.feeder_id END AS feeder_id,
    CASE WHEN failures.cable_type IS NULL THEN feeder_types.whole_type END AS whole_type
FROM core.failures AS failures
LEFT JOIN episodes ON episodes.segment_key = failures.segment_key AND is_rejuvenated = coalesce(counted_on > injected_on, false)
LEFT JOIN on_feeders ON on_feeders.cable_type IS NOT DISTINCT FROM failures.cable_type
LEFT JOIN feeder_types ON feeder_types.feeder_id = failures.feeder_id AND feeder_types.whole_type = reported_type
WHERE is_counted
UNION ALL BY NAME
SELECT counts.cable_type, make_date(year, 1, 1) AS occurred_on, make_date(year + 1, 1, 1) AS until, failures
FROM core.yearly_failures AS counts
JOIN life.windows AS windows
    ON windows.cable_type = counts.cable_type AND by_year
    AND make_date(year, 1, 1) >= starts_on AND make_date(year, 1, 1) < ends_on
WHERE failures > 0
ORDER BY cable_type, occurred_on, outage_id
