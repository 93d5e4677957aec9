-- Test results accumulate. A newer row replaces the older one for its segment and day.
FROM incoming
UNION ALL BY NAME
FROM known.diagnostics_before ANTI JOIN incoming USING (segment_id, tested_on)
