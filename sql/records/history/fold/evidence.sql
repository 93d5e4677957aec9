-- Evidence accumulates. What an extract holds on an outage replaces what earlier ones held on it.
FROM incoming
UNION ALL BY NAME
FROM known.evidence_before ANTI JOIN incoming USING (outage_id)
