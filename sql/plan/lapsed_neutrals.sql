SELECT segment_id
FROM results.work_plan
JOIN (SELECT segment_key FROM life.stock WHERE neutral = 'severe') USING (segment_key)
WHERE action = 'rejuvenate'
ORDER BY year, segment_id
