-- The rows that stood before tonight's extract, and how many of them it takes away.
SELECT 'register' AS source, count(*) AS rows_before, count(now.vanished_on) AS rows_lost
FROM settled.register AS known
LEFT JOIN history.register AS now USING (segment_id, installed_on)
WHERE known.vanished_on IS NULL AND known.retired_on IS NULL
UNION ALL
SELECT 'outages', count(*), count(*) - count(now.outage_id)
FROM settled.outages AS known
LEFT JOIN history.outages AS now USING (outage_id)
