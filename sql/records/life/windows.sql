-- When each type's failures were recorded: the study's window, or for a type known only by yearly counts, each run of
-- listed years. `ends_on` is the day after the last.
WITH counted AS (
    SELECT cable_type, year, year - row_number() OVER (PARTITION BY cable_type ORDER BY year) AS run
    FROM core.yearly_failures, core.study
    WHERE cable_type NOT IN (SELECT cable_type FROM core.failures WHERE is_counted AND cable_type IS NOT NULL)
        AND NOT EXISTS (FROM core.failures WHERE is_counted AND failures.cable_type IS NULL)
        AND make_date(year, 12, 31) <= records_end
        AND make_date(year, 1, 1) >= coalesce($stated_start::DATE, DATE '0001-01-01')
)
SELECT cable_type, make_date(min(year), 1, 1) AS starts_on, make_date(max(year) + 1, 1, 1) AS ends_on, true AS by_year
FROM counted
GROUP BY cable_type, run
UNION ALL
SELECT cable_type, records_start, records_end + 1, false
FROM (SELECT DISTINCT cable_type FROM core.segments UNION SELECT cable_type FROM core.vintage_pieces), core.study
WHERE $has_outages AND cable_type NOT IN (SELECT cable_type FROM counted)
