-- Whether the register lists any cable of a type, or of a part of it.
SELECT count(*) > 0
FROM core.segments
WHERE cable_type IN (SELECT cable_type FROM core.type_names WHERE whole_type = $cable_type)
