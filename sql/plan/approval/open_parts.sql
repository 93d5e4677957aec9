-- The approved jobs that are still to do, and those done too lately for the records to know of it.
SELECT
    project_id, holder, segment_key, parts.year, parts.action, status = 'pending' AS is_pending, share * cost AS cost
FROM results.approved_parts AS parts
JOIN results.approved_jobs USING (project_id, segment_id)
WHERE status = 'pending' OR done_on > (SELECT records_end FROM core.study)
ORDER BY parts.year DESC, project_id, holder
