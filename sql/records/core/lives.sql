-- Each life of each segment as the register has it. A life ends at the latest when the id's next one starts.
CREATE OR REPLACE TABLE core.lives AS
WITH numbered AS (
    SELECT *, row_number() OVER by_id AS life, lead(installed_on) OVER by_id AS succeeded_on
    FROM history.register
    WINDOW by_id AS (PARTITION BY segment_id ORDER BY installed_on NULLS FIRST)
)
SELECT
    row_number() OVER (ORDER BY numbered.segment_id, life) AS segment_key,
    numbered.segment_id,
    life,
    cable_type AS spelling,
    installed_on,
    coalesce(date_precision, 'day') AS date_precision,
    least(retired_on, vanished_on, succeeded_on) AS retired_on,
    rejuvenated_on,
    length AS length_km,
    coalesce(numbered.feeder_id, network.feeder_id) AS feeder_id,
    numbered.customers,
    coalesce(severe_environment, false) AS severe_environment,
    coalesce(high_utilization, false) AS high_utilization,
    coalesce(critical, false) AS critical,
    cable_type IS NULL AS is_type_estimated,
    length IS NULL AS is_length_estimated,
    attributes,
    numbered.file,
    numbered.line
FROM numbered
LEFT JOIN core.matched_network AS network USING (segment_id)
