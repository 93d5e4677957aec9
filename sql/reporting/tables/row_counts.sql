SELECT source AS "Input", rows_read AS "Read", rows_loaded AS "Loaded", rows_filtered AS "Filtered", rows_rejected AS "Rejected"
FROM quality.row_counts
ORDER BY rowid
