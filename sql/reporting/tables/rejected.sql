-- A few of each kind come before the rest.
SELECT file AS "File", line AS "Line", column_name AS "Column", value AS "Value", reason AS "Reason"
FROM quality.rejected_rows
ORDER BY row_number() OVER (PARTITION BY source, column_name ORDER BY file, line) > 5, file, line
LIMIT 100
