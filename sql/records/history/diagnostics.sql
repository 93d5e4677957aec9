-- Test results accumulate. A newer row replaces the older one for its segment and day.
SELECT * FROM incoming
UNION ALL BY NAME
SELECT known.* FROM settled.diagnostics AS known ANTI JOIN incoming USING (segment_id, tested_on)
