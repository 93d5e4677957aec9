-- Each segment before and after its injection, and each piece of a vintage. Age is days since `born_on` over 365.25,
-- which after an injection lies later than the install date by the years taken off.
CREATE OR REPLACE TEMP VIEW episodes AS
SELECT
    segments.*, injected_on, false AS is_rejuvenated, installed_on AS born_on, coalesce(injected_on, retired_on) AS ends_on
FROM core.dated_segments AS segments
LEFT JOIN life.injections USING (segment_key)
UNION ALL BY NAME
SELECT
    segments.*, injected_on, true AS is_rejuvenated, installed_on + days_off::INTEGER AS born_on, retired_on AS ends_on
FROM core.dated_segments AS segments
JOIN life.injections USING (segment_key)
UNION ALL BY NAME
SELECT cable_type, length_km, installed_on AS laid_by, false AS is_rejuvenated, installed_on AS born_on, retired_on AS ends_on
FROM core.vintage_pieces
