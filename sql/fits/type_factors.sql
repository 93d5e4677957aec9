-- What may be a factor on each of one type's segments. The key -1 is that of any vintage.
SELECT
    segment_key,
    coalesce(severe_environment, false) AS severe_environment,
    coalesce(high_utilization, false) AS high_utilization,
    coalesce(critical, false) AS critical,
    customers, attributes, feeder_id,
    (year(installed_on) // 10 * 10)::SMALLINT AS install_decade,
    coalesce(is_date_estimated, false) AS is_date_estimated,
    coalesce(date_doubt_years, 0) AS date_doubt_years,
    coalesce(is_date_estimated OR is_type_estimated OR is_length_estimated, false) AS is_estimated
FROM (FROM core.segments WHERE cable_type = $cable_type UNION ALL BY NAME SELECT -1 AS segment_key)
