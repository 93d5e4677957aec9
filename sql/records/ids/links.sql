-- The size of the register, and how many outages are tied to a segment or only to a feeder.
SELECT
    (SELECT count(DISTINCT segment_id) FROM core.segments) AS segments,
    (SELECT sum(length_km) FROM core.segments) AS km,
    count(*) AS outages,
    count(linked_by) AS linked,
    count(*) FILTER (linked_by IS NULL AND known_by = 'feeder') AS by_feeder
FROM core.failures
