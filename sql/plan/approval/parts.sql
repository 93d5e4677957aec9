-- Each approved job on each segment that now holds its cable, with the work that the inputs show there since.
WITH RECURSIVE passed AS (
    SELECT project_id, segment_id, segment_id AS holder, 0::BIGINT AS passed_in, records_end FROM results.approved_jobs
    UNION
    SELECT project_id, passed.segment_id, succession.segment_id, extract_number::BIGINT, records_end
    FROM passed
    JOIN known.successions AS succession ON former_id = holder AND extract_number > passed_in
    WHERE passed_on > records_end
        OR NOT is_partial AND (passed_on = records_end OR holder NOT IN (SELECT segment_id FROM core.segments))
),
holders AS (
    SELECT project_id, segment_id, holder
    FROM passed
    GROUP BY project_id, segment_id, holder
    -- An id that has passed its cable on holds some only if it is among its own successors.
    QUALIFY max(passed_in) > 0 AND holder IN (SELECT segment_id FROM core.segments)
        OR max(max(passed_in)) OVER (PARTITION BY project_id, segment_id) = 0
),
evidence AS (
    SELECT
        job.project_id, job.segment_id, holder, job.year, job.action,
        arg_max(lives.segment_key, life) AS segment_key,
        arg_max(lives.length_km, life) AS length_km,
        -- Work may reach the register up to a year late. An earlier date is a correction.
        coalesce(
            min(lives.installed_on) FILTER (
                lives.installed_on > greatest(job.installed_on + 366, job.records_end - 366) AND NOT is_date_estimated
            ),
            arg_max_null(CASE WHEN year(retired_on) <= greatest(job.year, $current_year) THEN retired_on END, life)
        ) AS renewed_on,
        max(lives.rejuvenated_on) FILTER (lives.rejuvenated_on > greatest(job.rejuvenated_on, job.records_end - 366)) AS injected_on,
        max(tests.tested_on) FILTER (tests.tested_on > greatest(job.tested_on, job.records_end - 366)) AS tested_on
    FROM results.approved_jobs AS job
    LEFT JOIN holders USING (project_id, segment_id)
    LEFT JOIN core.segments AS lives ON lives.segment_id = holder
    LEFT JOIN core.diagnostics AS tests ON tests.segment_id = holder AND (insulation IS NOT NULL OR needs_grading)
    GROUP BY job.project_id, job.segment_id, holder, job.year, job.action
),
dated AS (
    SELECT
        *,
        CASE action WHEN 'replace' THEN renewed_on WHEN 'rejuvenate' THEN injected_on ELSE tested_on END AS done_on,
        coalesce(renewed_on, injected_on) IS NOT NULL AS is_worked_on
    FROM evidence
)
SELECT
    project_id, segment_id, holder, segment_key, year, action, is_worked_on,
    coalesce(done_on, renewed_on, injected_on) AS done_on,
    coalesce(length_km / sum(length_km) OVER (PARTITION BY project_id, segment_id), 1) AS share,
    CASE
        WHEN done_on IS NOT NULL THEN 'done'
        WHEN is_worked_on THEN 'overtaken'
        WHEN segment_key IS NULL THEN 'missing'
        WHEN year < $current_year THEN 'overdue'
        ELSE 'pending'
    END AS status
FROM dated
ORDER BY project_id, segment_id, holder
