SELECT project_id, geometry, crs
FROM (
    SELECT project_id, segment_id FROM results.work_plan
    UNION
    SELECT project_id, holder FROM results.approved_parts
)
JOIN core.routes USING (segment_id)
ORDER BY project_id, segment_id, geometry
