-- Flaws: install dates that are missing or a placeholder, other spellings of a type, and lengths of zero.
SELECT
    printf('S%07d', position + 1) AS "Asset ID",
    CASE
        WHEN flaw > 0.99 THEN lower(cable_type::VARCHAR)
        WHEN flaw > 0.96 AND cable_type = 'TR-XLPE' THEN 'TRXLPE'
        ELSE cable_type::VARCHAR
    END AS "Insulation",
    CASE WHEN flaw < 0.001 THEN NULL WHEN flaw < 0.002 THEN DATE '1900-01-01' ELSE installed_on::DATE END AS "Installed",
    CASE WHEN flaw BETWEEN 0.002 AND 0.0025 THEN 0 ELSE round(length_km * 1000, 1) END AS "Length (m)",
    retired_on::DATE AS retired_on,
    customers,
    if(severe_environment, 'Y', 'N') AS severe_environment,
    if(high_utilization, 'Y', 'N') AS high_utilization,
    if(critical, 'Y', 'N') AS critical
FROM segments
ORDER BY position
