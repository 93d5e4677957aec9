-- Failures and km-years in all, for each form of records, with the input that gives the lengths.
WITH stock AS (
    SELECT 'register' AS source, installed_on, retired_on, length_km FROM core.segments
    UNION ALL SELECT 'vintages', installed_on, retired_on, length_km FROM core.vintage_pieces
),
totals AS (
    SELECT
        (SELECT arg_max(source, length_km) FROM stock) AS lengths_from,
        (SELECT count(*) FROM core.failures WHERE is_counted) AS counted,
        (SELECT count(*) FROM core.failures, core.study WHERE occurred_on BETWEEN records_start AND records_end) AS reported,
        (
            SELECT sum(length_km * greatest(least(retired_on, records_end) - greatest(installed_on, records_start), 0)) / 365.25
            FROM stock, core.study
        ) AS km_years
    UNION ALL
    SELECT
        (SELECT arg_max(source, length_km) FROM stock), sum(failures), sum(failures),
        (
            SELECT sum(length_km)
            FROM stock
            JOIN (SELECT DISTINCT year FROM core.yearly_failures)
                ON year BETWEEN year(installed_on) AND coalesce(year(retired_on), year)
        )
    FROM core.yearly_failures
    UNION ALL
    SELECT 'rates', sum(failures), sum(failures), sum(length_km) FROM core.rates
)
SELECT lengths_from, counted::DOUBLE AS counted, reported::DOUBLE AS reported, km_years
FROM totals
WHERE km_years > 0 AND reported > 0
