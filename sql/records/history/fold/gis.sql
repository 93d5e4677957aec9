-- A route outlives its segment, so that an outage located on a retired segment stays linked.
FROM incoming
UNION ALL BY NAME
FROM known.gis_before ANTI JOIN incoming USING (segment_id)
