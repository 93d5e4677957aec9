SELECT
    best.cable_type AS "Type",
    coalesce(best.replace_at_age_years::INTEGER::VARCHAR, 'never') AS "Replace at age",
    coalesce(best.replace_at_failures::VARCHAR, 'never') AS "Or at failure",
    round(best.present_value) AS "Present cost",
    round(never.present_value) AS "Never replacing"
FROM results.rule_costs AS best
JOIN results.rule_costs AS never USING (cable_type)
WHERE best.is_best AND never.replace_at_age_years IS NULL AND never.replace_at_failures IS NULL
ORDER BY 5 DESC, 1
