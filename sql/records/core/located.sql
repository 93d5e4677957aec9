-- Each outage's nearest segment then in service. Of segments about equally near, those that agree with the outage's
-- own type and feeder remain; if that is not exactly one, the outage stays unlinked.
WITH in_service AS (
    SELECT
        nearby.outage_id, segments.segment_key, segments.segment_id, min(nearby.distance_m) AS distance_m,
        any_value(
            coalesce(outages.feeder_id = segments.feeder_id, true)
            AND (outages.cable_type IS NULL OR (outages.cable_type, segments.cable_type) IN (SELECT (spelling, cable_type) FROM core.type_names))
        ) AS agrees
    FROM nearby
    JOIN core.matched_outages AS outages USING (outage_id)
    JOIN core.segments AS segments ON segments.segment_id = nearby.segment_id
    WHERE segments.installed_on <= outages.occurred_on AND outages.occurred_on <= coalesce(segments.retired_on, outages.occurred_on)
    GROUP BY ALL
),
tied AS (
    FROM in_service QUALIFY distance_m <= min(distance_m) OVER (PARTITION BY outage_id) + $tie_m
),
remaining AS (
    FROM tied QUALIFY agrees OR count(DISTINCT segment_id) OVER (PARTITION BY outage_id) = 1
)
SELECT outage_id, any_value(segment_id) AS segment_id, min(distance_m) AS distance_m
FROM remaining
GROUP BY outage_id
HAVING count(DISTINCT segment_id) = 1 AND min(distance_m) <= $tolerance_m
