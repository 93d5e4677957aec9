-- The rejected input rows by reason, with the first of each.
SELECT
    source, column_name, regexp_replace(reason, 'line \d+', 'another line') AS problem, count(*) AS rows,
    first(file || ', line ' || line ORDER BY file, line) AS first_at
FROM quality.rejected_rows
GROUP BY ALL
ORDER BY count(*) DESC, source, problem
