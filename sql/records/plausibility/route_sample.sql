-- Up to 2,000 segments, the same each night, with the register's length, the route's, and one of its lines.
WITH sampled AS (
    SELECT segment_id, length AS register_km FROM raw.register
    WHERE length IS NOT NULL
    ORDER BY hash(segment_id), length
    LIMIT 2000
)
SELECT
    any_value(register_km) AS register_km,
    sum(length_km) AS route_km,
    arg_min(geometry, geometry) AS geometry,
    arg_min(crs, geometry) AS crs
FROM sampled
JOIN core.routes USING (segment_id)
GROUP BY segment_id, sampled.register_km
