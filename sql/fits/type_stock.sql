-- One type's stock, with `phase` and the factors as in type_spells.sql.
SELECT
    coalesce(2 * segment_key + is_rejuvenated::INTEGER, -1) AS phase,
    stock.length_km, stock.severe_environment, stock.high_utilization, stock.critical, stock.customers, attributes,
    year(installed_on) // 10 * 10 AS install_decade,
    stock.feeder_id, coalesce(is_date_estimated, false) AS is_date_estimated
FROM life.stock AS stock
LEFT JOIN (FROM core.segments WHERE cable_type = $cable_type) AS segments USING (segment_key)
WHERE stock.cable_type = $cable_type
ORDER BY stock.rowid
