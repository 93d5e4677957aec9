-- The ids of the rejected rows. A line that could not be cut into its cells may have its id in any of them.
SELECT row_id FROM query_table($rejected_table) WHERE column_name IS NOT NULL AND row_id IS NOT NULL
UNION
SELECT trim(unnest(regexp_split_to_array(row_id, '[,;\t|]')), ' "') FROM query_table($rejected_table) WHERE column_name IS NULL
