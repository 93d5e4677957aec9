-- Segments that first appeared in the extract from which one of their type and install date vanished.
SELECT segment_id, cable_type, installed_on, first_seen_on, length AS length_km
FROM history.register AS appeared
SEMI JOIN history.register AS gone
    ON gone.vanished_on = appeared.first_seen_on AND gone.installed_on = appeared.installed_on
    AND gone.cable_type = appeared.cable_type
ORDER BY segment_id
