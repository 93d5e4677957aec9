-- What the latest extract took away from each input, beside what stood before it.
WITH changed AS (
    SELECT
        count(*) FILTER (subject = 'segment' AND detail = 'no longer listed') AS vanished,
        count(*) FILTER (subject = 'segment' AND change IN ('added', 'returned')) AS new_segments,
        count(*) FILTER (subject = 'outage' AND change = 'withdrawn') AS withdrawn,
        count(*) FILTER (subject = 'outage' AND change IN ('added', 'restored')) AS new_outages
    FROM known.changes
)
SELECT 'register', vanished, vanished - new_segments + (
    SELECT count(*) FROM known.register WHERE coalesce(retired_on, vanished_on, superseded_on) IS NULL
)
FROM changed
UNION ALL
SELECT 'outages', withdrawn, withdrawn - new_outages + (SELECT count(*) FROM known.outages WHERE withdrawn_on IS NULL)
FROM changed
