-- A route outlives its segment, so that an outage located on a retired segment stays linked.
SELECT * FROM incoming
UNION ALL BY NAME
SELECT known.* FROM settled.gis AS known ANTI JOIN incoming USING (segment_id)
