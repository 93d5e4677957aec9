-- Each type's hazard and policy in words.
SELECT
    cable_type, round(km, 1) AS km, failures, fits.description AS hazard, policy
FROM results.hazard_fits AS fits
LEFT JOIN (SELECT cable_type, sum(length_km) AS km FROM life.stock GROUP BY cable_type) USING (cable_type)
LEFT JOIN (SELECT cable_type, description AS policy FROM results.policy_summary WHERE stressors = 'none') USING (cable_type)
WHERE is_selected
ORDER BY failures DESC, km DESC, cable_type
