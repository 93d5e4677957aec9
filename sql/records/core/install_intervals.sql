-- Each life with the first and the last day that its install date may mean.
CREATE OR REPLACE VIEW core.dated_segments AS
SELECT
    *,
    CASE date_precision
        WHEN 'year' THEN make_date(year(installed_on), 1, 1) WHEN 'month' THEN date_trunc('month', installed_on)::DATE
        ELSE installed_on
    END AS laid_from,
    CASE date_precision
        WHEN 'year' THEN make_date(year(installed_on), 12, 31) WHEN 'month' THEN last_day(installed_on) ELSE installed_on
    END AS laid_by
FROM core.segments
