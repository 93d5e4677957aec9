SELECT cable_type AS "Type", other_type AS "Other type", p_value AS "p-value", differ AS "They differ"
FROM results.type_comparisons
ORDER BY ALL
