-- Every published table, with its meaning.
SELECT schema_name || '.' || table_name AS name, estimated_size AS rows, comment AS meaning
FROM duckdb_tables()
ORDER BY name
