-- Types whose yearly counts the likelihood does not see.
SELECT DISTINCT cable_type, CASE
    WHEN cable_type IN (SELECT cable_type FROM core.failures WHERE is_counted)
        OR EXISTS (FROM core.failures WHERE is_counted AND failures.cable_type IS NULL)
        THEN 'their outage reports are used in place of the counts, so study.records_start must be when those begin'
    ELSE 'they have no stock in those years'
END AS why
FROM core.yearly_failures
WHERE cable_type NOT IN (SELECT cable_type FROM life.windows SEMI JOIN life.spells USING (cable_type) WHERE by_year)
ORDER BY cable_type
