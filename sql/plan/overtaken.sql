-- Segments in service when the records end that the register shows as retired before the plan ends, or injected since.
SELECT segment_key, stock.segment_id
FROM life.stock AS stock
JOIN core.segments USING (segment_key), core.study
WHERE year(retired_on) < $end_year OR rejuvenated_on > records_end
ORDER BY segment_key
