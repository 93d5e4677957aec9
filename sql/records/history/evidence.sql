-- Evidence accumulates. What an extract holds on an outage replaces what earlier ones held on it.
SELECT * FROM incoming
UNION ALL BY NAME
SELECT known.* FROM settled.evidence AS known ANTI JOIN incoming USING (outage_id)
