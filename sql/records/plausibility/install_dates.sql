-- The install dates as the register gives them. A spreadsheet's day 1991 is 13 June 1905.
SELECT
    count(installed_on) AS segments,
    median(records_end - installed_on) / 365.25 AS median_age,
    avg((year(installed_on) = 1905 AND date_precision IS DISTINCT FROM 'year')::INTEGER) AS share_in_1905,
    coalesce(any_value(records_end - records_start) / 365.25, 0) AS recorded_years
FROM raw.register, core.study
