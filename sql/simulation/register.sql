-- Flaws: install dates that are missing or a placeholder, other spellings of a type, and lengths of zero.
SELECT
    printf('S%07d', position + 1) AS "Asset ID",
    CASE
        WHEN has_blank_type THEN NULL
        WHEN lot > 0.99 THEN lower(cable_type::VARCHAR)
        WHEN lot > 0.96 AND cable_type = 'TR-XLPE' THEN 'TRXLPE'
        ELSE cable_type::VARCHAR
    END AS "Insulation",
    CASE
        WHEN lot < 0.001 OR has_blank_date THEN NULL
        WHEN lot < 0.002 THEN '1900-01-01'
        WHEN has_default_date THEN '1970-01-01'
        ELSE strftime(installed_on, if(getvariable('dates_by_year'), '%Y', '%Y-%m-%d'))
    END AS "Installed",
    CASE WHEN has_blank_length THEN NULL WHEN lot BETWEEN 0.002 AND 0.0025 THEN 0 ELSE round(length_km * 1000, 1) END AS "Length (m)",
    retired_on::DATE AS retired_on,
    customers,
    if(severe_environment, 'Y', 'N') AS severe_environment,
    if(high_utilization, 'Y', 'N') AS high_utilization,
    if(critical, 'Y', 'N') AS critical,
    printf('F%03d', feeder) AS feeder_id
FROM segments
ORDER BY position
