-- Segments in service when the records end that the register shows as retired before the plan ends, or injected since.
SELECT segment_key, segment_id
FROM life.stock
SEMI JOIN (
    SELECT segment_key
    FROM core.segments, core.study
    WHERE (retired_on > records_end AND year(retired_on) < $end_year) OR rejuvenated_on > records_end
) USING (segment_key)
ORDER BY segment_key
