-- The yearly rate of the failures that do not bear on replacement, by type; the type may be unknown.
SELECT cable_type, count(*) * 365.25 / any_value(records_end + 1 - records_start)
FROM core.failures, core.study
WHERE excluded_because IN ('cause', 'component', 'infant failure') AND occurred_on BETWEEN records_start AND records_end
GROUP BY cable_type
ORDER BY cable_type
