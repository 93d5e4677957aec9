SELECT outage_id AS "Outage", observed_on AS "Date", role AS "Witness", cause AS "Cause", note AS "Note", link AS "Link"
FROM core.evidence
ORDER BY observed_on DESC NULLS LAST, outage_id, role, line
LIMIT 100
