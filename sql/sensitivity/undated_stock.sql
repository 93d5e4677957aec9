SELECT segment_key, stock.segment_id, stock.cable_type, installed_on, date_doubt_years, date_estimated_from, file, line
FROM life.stock AS stock
JOIN core.segments USING (segment_key)
WHERE is_date_estimated
ORDER BY segment_key
