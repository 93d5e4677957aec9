SELECT project_id, geometry, crs
FROM results.work_plan
JOIN core.routes USING (segment_id)
ORDER BY project_id, segment_id, geometry
