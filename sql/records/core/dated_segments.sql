-- Each life with the first and the last day that its install date may mean.
CREATE OR REPLACE VIEW core.dated_segments AS
SELECT *, core.earliest_day(installed_on, date_precision) AS laid_from, core.latest_day(installed_on, date_precision) AS laid_by
FROM core.segments
