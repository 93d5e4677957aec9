-- What tonight's extract does to the rows that stood before it: how many it takes away, and how many outages it
-- overwrites with what looks like another failure under the same id.
SELECT 'register' AS source, count(*) AS rows_before, count(now.vanished_on) AS rows_gone, 0 AS rows_overwritten
FROM settled.register AS known
LEFT JOIN history.register AS now USING (segment_id, installed_on)
WHERE known.vanished_on IS NULL AND known.retired_on IS NULL
UNION ALL
SELECT 'outages', count(*), count(*) - count(now.outage_id), count(*) FILTER (abs(now.occurred_on - known.occurred_on) > 31)
FROM settled.outages AS known
LEFT JOIN history.outages AS now USING (outage_id)
