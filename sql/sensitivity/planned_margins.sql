SELECT segment_id, year, action, margins.*
FROM results.work_plan
JOIN results.plan_margins AS margins USING (segment_key)
WHERE cable_type = $cable_type
ORDER BY segment_key
