-- The counted outages that name only a feeder, all the counted ones, and the share of the stock that has no feeder.
SELECT
    count(*) FILTER (known_by = 'feeder'),
    count(*),
    (SELECT coalesce(sum(length_km) FILTER (feeder_id IS NULL) / sum(length_km), 0) FROM life.stock)
FROM core.failures
WHERE is_counted
