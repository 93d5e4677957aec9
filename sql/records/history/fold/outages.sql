-- Outages accumulate, and a newer row replaces the older one with its id. One that was rejected is still listed.
WITH was AS (
    SELECT
        outage_id, listed_since,
        hash(*COLUMNS(* EXCLUDE (file, line, listed_since, is_listed, withdrawn_on))) AS digest
    FROM known.outages_before
),
now AS (
    SELECT *, hash(*COLUMNS(* EXCLUDE (file, line))) AS digest FROM incoming
)
SELECT now.* EXCLUDE (digest), coalesce(was.listed_since, $number) AS listed_since, true AS is_listed
FROM now
LEFT JOIN was USING (outage_id, digest)
UNION ALL BY NAME
SELECT * REPLACE (withdrawn_on IS NULL AND outage_id IN (FROM rejected) AS is_listed)
FROM known.outages_before
ANTI JOIN incoming USING (outage_id)
