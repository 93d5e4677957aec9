-- The lives under their types' settled names, with the estimated dates filled in. Cable that is dated by the year or
-- month in which the records end was laid by then.
WITH dated AS (
    SELECT
        lives.* REPLACE (
            CASE
                WHEN lives.installed_on IS NULL THEN estimates.installed_on
                WHEN date_precision = 'day' OR lives.installed_on <= records_end THEN lives.installed_on
                WHEN date_trunc(date_precision, lives.installed_on) <= records_end THEN records_end
                ELSE lives.installed_on
            END AS installed_on,
            if(lives.installed_on IS NULL, 'day', date_precision) AS date_precision
        ),
        lives.installed_on IS NULL AS is_date_estimated,
        date_doubt_years,
        date_estimated_from
    FROM lives
    LEFT JOIN estimates USING (segment_key)
    LEFT JOIN core.study ON true
)
SELECT dated.* EXCLUDE (spelling), names.cable_type
FROM dated
JOIN core.type_names AS names
    ON names.spelling = dated.spelling AND year(installed_on) >= names.first_year AND year(installed_on) < names.end_year
ORDER BY segment_key
