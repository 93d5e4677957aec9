WITH RECURSIVE reached (node) AS (
    SELECT 1::BIGINT
    UNION
    SELECT next_node FROM reached JOIN results.decision_tree USING (node) JOIN results.decision_branches USING (node, decision)
    WHERE is_best
)
SELECT
    stage AS "Stage", technology AS "Technology", condition AS "Condition", age_stages AS "Age (stages)",
    decision AS "Best decision", value AS "Present cost"
FROM results.decision_tree
JOIN reached USING (node)
WHERE is_best AND decision IS NOT NULL
ORDER BY node
