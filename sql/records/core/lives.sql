-- Each life of each segment as the register has it. A life ends at the latest when the id's next one starts.
CREATE OR REPLACE TEMP TABLE lives AS
WITH shared_ids AS (
    SELECT rowid AS register_row, row_number() OVER by_id AS life, lead(installed_on) OVER by_id AS succeeded_on
    FROM history.register
    WHERE segment_id IN (SELECT segment_id FROM history.register GROUP BY ALL HAVING count(*) > 1)
    WINDOW by_id AS (PARTITION BY segment_id ORDER BY installed_on NULLS FIRST)
),
in_order AS (
    SELECT
        register.segment_id,
        coalesce(shared_ids.life, 1) AS life,
        cable_type AS spelling,
        installed_on,
        coalesce(date_precision, 'day') AS date_precision,
        least(retired_on, vanished_on, succeeded_on) AS retired_on,
        rejuvenated_on,
        length AS length_km,
        coalesce(register.feeder_id, network.feeder_id) AS feeder_id,
        register.customers,
        coalesce(severe_environment, false) AS severe_environment,
        coalesce(high_utilization, false) AS high_utilization,
        coalesce(critical, false) AS critical,
        cable_type IS NULL AS is_type_estimated,
        length IS NULL AS is_length_estimated,
        attributes,
        register.file,
        register.line
    FROM history.register AS register
    LEFT JOIN shared_ids ON register_row = register.rowid
    LEFT JOIN core.matched_network AS network USING (segment_id)
    ORDER BY register.segment_id, life
)
SELECT row_number() OVER () AS segment_key, * FROM in_order
