SELECT
    source AS "Input", file AS "File",
    CASE WHEN old.sha256 IS NULL THEN 'new' WHEN new.sha256 IS NULL THEN 'gone' ELSE 'changed' END AS "Change"
FROM (FROM meta.run_inputs WHERE run_number = $now) AS new
FULL JOIN (FROM meta.run_inputs WHERE run_number = $before) AS old USING (source, file)
WHERE new.sha256 IS DISTINCT FROM old.sha256
ORDER BY ALL
