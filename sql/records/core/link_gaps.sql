-- What each of the three systems lacks, among those that are configured, and where they disagree.
WITH register AS (
    SELECT segment_id, length_km, feeder_id, retired_on IS NULL OR retired_on > (SELECT records_end FROM core.study) AS in_service
    FROM core.segments
    WHERE ($has_gis OR $has_network) AND segment_key IN (SELECT max(segment_key) FROM core.segments GROUP BY segment_id)
),
gis AS (
    SELECT segment_id, round(sum(length), 9) AS gis_km FROM core.matched_raw_gis GROUP BY segment_id
),
joined AS (
    SELECT
        segment_id, length_km AS register_km, gis_km, in_service,
        register.feeder_id AS register_feeder, network.feeder_id AS network_feeder
    FROM register
    FULL JOIN gis USING (segment_id)
    FULL JOIN core.matched_network AS network USING (segment_id)
),
problems AS (
    SELECT segment_id, register_km, gis_km, unnest([
        CASE WHEN $has_register AND register_km IS NULL THEN 'not in the register' END,
        CASE WHEN $has_gis AND gis_km IS NULL AND in_service IS NOT false THEN 'not in the GIS' END,
        CASE WHEN $has_network AND network_feeder IS NULL AND in_service IS NOT false THEN 'not in the network model' END,
        CASE WHEN abs(register_km - gis_km) > greatest($share * gis_km, 0.005) THEN 'lengths differ' END,
        CASE WHEN register_feeder <> network_feeder THEN 'feeders differ' END
    ]) AS problem
    FROM joined
)
FROM problems WHERE problem IS NOT NULL
