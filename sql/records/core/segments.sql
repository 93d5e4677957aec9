-- Each life of each segment, under its type's settled name. A life ends at the latest when the id's next one starts.
WITH lives AS (
    SELECT
        *,
        row_number() OVER by_id AS life,
        lead(installed_on) OVER by_id AS succeeded_on
    FROM history.register
    WINDOW by_id AS (PARTITION BY segment_id ORDER BY installed_on)
)
SELECT
    row_number() OVER (ORDER BY lives.segment_id, life) AS segment_key,
    lives.segment_id,
    life,
    names.cable_type,
    installed_on,
    least(retired_on, vanished_on, succeeded_on) AS retired_on,
    rejuvenated_on,
    length AS length_km,
    coalesce(lives.feeder_id, network.feeder_id) AS feeder_id,
    customers,
    coalesce(severe_environment, false) AS severe_environment,
    coalesce(high_utilization, false) AS high_utilization,
    coalesce(critical, false) AS critical,
    attributes,
    lives.file,
    lives.line
FROM lives
JOIN core.type_names AS names
    ON names.spelling = lives.cable_type AND year(installed_on) >= names.first_year AND year(installed_on) < names.end_year
LEFT JOIN raw.network AS network USING (segment_id)
ORDER BY segment_key
