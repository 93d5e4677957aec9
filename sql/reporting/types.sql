-- Each type's hazard and policy in words, and its planned jobs. A schedule that holds a stated target takes the place of the policy.
WITH scheduled AS (
    SELECT DISTINCT
        names.cable_type, format('replace the oldest cable first, to hold failures at {:g} a year', target_failures) AS schedule
    FROM results.totals_schedule AS totals
    JOIN core.type_names AS names ON names.whole_type = totals.cable_type
    WHERE is_advice
),
planned AS (
    SELECT plan.cable_type, count(*) AS jobs, count(*) FILTER (past_failures = 0) AS jobs_without_failure
    FROM results.work_plan AS plan JOIN life.stock USING (segment_key)
    GROUP BY ALL
)
SELECT
    cable_type, round(km, 1) AS km, round(coalesce(used.failures, fits.failures)) AS failures,
    coalesce(used.description, fits.description) AS hazard, coalesce(schedule, policy) AS policy,
    cable_type IN (SELECT cable_type FROM results.policy WHERE stressors = 'none' AND action <> 'none') AS is_worked_on,
    jobs, jobs_without_failure
FROM results.hazard_fits AS fits
LEFT JOIN (SELECT cable_type, sum(length_km) AS km FROM life.stock GROUP BY cable_type) USING (cable_type)
LEFT JOIN (SELECT cable_type, description AS policy FROM results.policy_summary WHERE stressors = 'none') USING (cable_type)
LEFT JOIN results.decision_hazards AS used USING (cable_type)
LEFT JOIN scheduled USING (cable_type)
LEFT JOIN planned USING (cable_type)
WHERE is_selected
ORDER BY 3 DESC, km DESC, cable_type
