-- The yearly counts for whole years within the study's window.
SELECT cable_type, year, failures
FROM core.yearly_failures, core.study
WHERE make_date(year, 12, 31) <= records_end AND make_date(year, 1, 1) >= coalesce($stated_start::DATE, DATE '0001-01-01')
ORDER BY cable_type, year
