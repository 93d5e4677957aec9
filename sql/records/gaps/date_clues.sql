-- For each undated segment, what its type and its neighbours of that type say of its install year, and the day by which
-- it must have been laid. A sample of the dated ones comes too, to show how far each clue can be trusted.
WITH cable AS (
    SELECT
        segment_key, segment_id, life, feeder_id, whole_type, least(retired_on, rejuvenated_on) AS changed_on,
        (installed_on - DATE '1970-01-01') / 365.25 AS year
    FROM lives
    JOIN (SELECT DISTINCT spelling, whole_type FROM core.type_names) USING (spelling)
),
asked AS (
    FROM cable WHERE year IS NULL OR segment_key % (1 + (SELECT count(*) FROM lives) // 20011) = 0
),
types AS (
    SELECT whole_type, avg(year) AS type_mean, stddev_samp(year) AS type_spread FROM cable GROUP BY ALL
),
feeders AS (
    SELECT whole_type, feeder_id, sum(year) AS years, count(year) AS dated FROM cable SEMI JOIN asked USING (feeder_id) GROUP BY ALL
),
ends AS (SELECT segment_id, unnest([from_node, to_node]) AS node FROM core.matched_network),
-- The type is a filter, since as a key the planner may join on it first, and pair all the cable of each type.
touching AS (
    SELECT asked.segment_key, avg(other.year) FILTER (other.whole_type = asked.whole_type) AS touching
    FROM asked
    JOIN ends AS own USING (segment_id)
    JOIN ends AS shared ON shared.node = own.node AND shared.segment_id <> own.segment_id
    JOIN cable AS other ON other.segment_id = shared.segment_id
    GROUP BY ALL
),
first_outages AS (
    SELECT segment_id, min(earliest_on) AS first_outage
    FROM core.with_intervals('core.matched_outages')
    SEMI JOIN asked USING (segment_id)
    GROUP BY ALL
)
SELECT
    segment_key, asked.segment_id, asked.whole_type, year,
    round(coalesce(type_mean, (SELECT avg(year) FROM cable)), 6) AS type_mean,
    round(if(types.type_mean IS NULL, 25, coalesce(type_spread, (SELECT stddev_samp(year) FROM cable), 10)), 6) AS type_spread,
    types.type_mean IS NULL AS is_wholly_undated,
    round(touching, 6) AS touching,
    round((years - coalesce(year, 0)) / nullif(dated - (year IS NOT NULL)::INTEGER, 0), 6) AS feeder,
    (least(first_outage - 1, changed_on, (SELECT records_end FROM core.study)) - DATE '1970-01-01') / 365.25 AS latest
FROM asked
JOIN types USING (whole_type)
LEFT JOIN feeders USING (whole_type, feeder_id)
LEFT JOIN touching USING (segment_key)
LEFT JOIN first_outages ON first_outages.segment_id = asked.segment_id AND life = 1
ORDER BY segment_key
