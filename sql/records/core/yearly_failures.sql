-- A count cannot be split by install year, so it goes under the whole type's name.
SELECT whole_type AS cable_type, year, sum(failures) AS failures, min(file) AS file, min(line) AS line
FROM raw.yearly_failures AS counts
JOIN core.type_names AS names ON names.spelling = counts.cable_type AND first_year = 0
GROUP BY ALL
