-- Every route but those of ids whose cable has all passed to others.
FROM known.gis
WHERE segment_id NOT IN (SELECT spelling FROM spellings ANTI JOIN history.register ON register.segment_id = id)
