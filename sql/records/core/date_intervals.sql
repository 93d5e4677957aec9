-- The first and the last day that a date may mean, if it is known to the `day`, the `month` or the `year`.
CREATE OR REPLACE MACRO core.earliest_day(stated, known_to) AS
    CASE known_to WHEN 'year' THEN make_date(year(stated), 1, 1) WHEN 'month' THEN date_trunc('month', stated)::DATE ELSE stated END;
CREATE OR REPLACE MACRO core.latest_day(stated, known_to) AS
    CASE known_to WHEN 'year' THEN make_date(year(stated), 12, 31) WHEN 'month' THEN last_day(stated) ELSE stated END
