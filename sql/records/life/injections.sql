-- The segments that were injected while in service, with the days that this took off their age.
SELECT segment_key, rejuvenated_on AS injected_on, least(round(years_off * 365.25)::INTEGER, rejuvenated_on - installed_on) AS days_off
FROM core.segments AS segments
JOIN rejuvenation
    ON rejuvenation.cable_type = segments.cable_type
    AND rejuvenation.age_years = least(floor((rejuvenated_on - installed_on) / 365.25), 200)
WHERE rejuvenated_on <= least(retired_on, (SELECT records_end FROM core.study))
