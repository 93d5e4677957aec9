-- The outage report itself counts as a witness.
SELECT DISTINCT outage_id, failures.cause AS settled_cause, role, said.cause
FROM (
    SELECT outage_id, role, cause FROM core.evidence
    UNION ALL SELECT outage_id, 'outage report', cause FROM history.outages
) AS said
JOIN core.failures AS failures USING (outage_id)
WHERE lower(said.cause) <> lower(failures.cause)
