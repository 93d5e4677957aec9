-- The lives, with their gaps filled and their types' names settled. Cable that is dated by the year or month in which
-- the records end was laid by then.
SELECT
    * EXCLUDE (spelling) REPLACE (
        CASE
            WHEN date_precision = 'day' OR installed_on <= $records_end THEN installed_on
            WHEN date_trunc(date_precision, installed_on) <= $records_end THEN $records_end
            ELSE installed_on
        END AS installed_on
    ),
    spelling AS cable_type,
    date_estimated_from IS NOT NULL AS is_date_estimated
FROM lives
