SELECT
    CASE subject WHEN 'segment' THEN 'Segments ' ELSE 'Outages ' END || change AS "Change", count(*) AS "Count"
FROM quality.changes
GROUP BY subject, change
ORDER BY subject DESC, change
