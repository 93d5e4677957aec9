SELECT
    segment_id AS "Segment", cable_type AS "Type",
    format('about {} ± {}', year(installed_on), ceil(date_doubt_years)::INTEGER) AS "Laid (estimated)",
    date_estimated_from AS "Estimated from", advice_if_younger AS "If younger", advice_if_older AS "If older",
    round(value_of_knowing) AS "Value of knowing"
FROM results.dates_to_verify
WHERE value_of_knowing >= 0.5
ORDER BY rank
