-- Each life of each segment as the register has it, in the order of their keys. The last two columns are filled in later.
SELECT
    segment_id,
    life,
    cable_type AS spelling,
    installed_on,
    coalesce(date_precision, 'day') AS date_precision,
    least(retired_on, vanished_on) AS retired_on,
    rejuvenated_on,
    length AS length_km,
    feeder_id,
    customers,
    coalesce(severe_environment, false) AS severe_environment,
    coalesce(high_utilization, false) AS high_utilization,
    coalesce(critical, false) AS critical,
    cable_type IS NULL AS is_type_estimated,
    length IS NULL AS is_length_estimated,
    attributes,
    file,
    line,
    NULL::DOUBLE AS date_doubt_years,
    NULL::VARCHAR AS date_estimated_from
FROM history.register
ORDER BY segment_id, life
