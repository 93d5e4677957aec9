-- A hash of each row's values, by which two readings of an input are compared.
SELECT hash(*COLUMNS(* EXCLUDE (file, line))) AS digest FROM query_table($table)
