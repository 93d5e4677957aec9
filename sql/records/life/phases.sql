-- Each segment before and after its injection, and each piece of a vintage. Age is days since `born_on` over 365.25,
-- which after an injection lies later than the install date by the years taken off.
WITH injected AS (
    SELECT segments.*, least(round(years_off * 365.25)::INTEGER, rejuvenated_on - installed_on) AS days_off
    FROM core.dated_segments AS segments
    JOIN rejuvenation
        ON rejuvenation.cable_type = segments.cable_type
        AND rejuvenation.age_years = least(floor((rejuvenated_on - installed_on) / 365.25), 200)
    WHERE rejuvenated_on <= least(retired_on, (SELECT records_end FROM core.study))
)
SELECT
    segment_key, segments.segment_id, segments.cable_type, segments.length_km, false AS is_rejuvenated,
    segments.installed_on AS born_on, segments.laid_by + $infant_days::INTEGER AS watchable_from,
    coalesce(injected.rejuvenated_on, segments.retired_on) AS ends_on
FROM core.dated_segments AS segments
LEFT JOIN injected USING (segment_key)
UNION ALL
SELECT
    segment_key, segment_id, cable_type, length_km, true, installed_on + days_off::INTEGER,
    greatest(rejuvenated_on, laid_by + $infant_days::INTEGER), retired_on
FROM injected
UNION ALL
SELECT NULL, NULL, cable_type, length_km, false, installed_on, installed_on + $infant_days::INTEGER, retired_on
FROM core.vintage_pieces
