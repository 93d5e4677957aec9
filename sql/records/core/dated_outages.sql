-- Each outage with the first and the last day that its date may mean. A log whose dates all fall on one day of the year,
-- or all on the first of a month, knows only the year or the month.
CREATE OR REPLACE MACRO core.with_intervals(log) AS TABLE
WITH printed AS (
    SELECT CASE
        WHEN sum(outages) < 24 THEN 'day'
        WHEN count(DISTINCT (month(occurred_on), day(occurred_on))) = 1 AND count(DISTINCT year(occurred_on)) >= 3 THEN 'year'
        WHEN max(day(occurred_on)) = 1 AND count(DISTINCT month(occurred_on)) >= 6 THEN 'month'
        ELSE 'day'
    END AS log_precision
    FROM (SELECT occurred_on, count(*) AS outages FROM query_table(log) GROUP BY ALL)
),
known AS (
    SELECT outages.* REPLACE (coalesce(nullif(date_precision, 'day'), log_precision) AS date_precision)
    FROM query_table(log) AS outages, printed
)
SELECT
    *, core.earliest_day(occurred_on, date_precision) AS earliest_on, core.latest_day(occurred_on, date_precision) AS latest_on
FROM known
