-- Outages accumulate. A newer row replaces the older one with its id, and an outage that is missing from an extract
-- which spans its date is withdrawn. The extract's first day may be only partly exported, so it spans nothing.
SELECT * FROM incoming
UNION ALL BY NAME
SELECT known.*
FROM settled.outages AS known
ANTI JOIN incoming USING (outage_id)
WHERE known.occurred_on <= (SELECT coalesce(min(occurred_on), DATE '9999-01-01') FROM incoming)
    OR known.occurred_on > (SELECT greatest(max(occurred_on), $extract_date) FROM incoming)
    OR known.outage_id IN (SELECT row_id FROM rejected)
