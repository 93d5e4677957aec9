-- Spellings that an alias merges are added up. What is removed belongs to the whole type, and so goes with each row.
SELECT
    names.cable_type, year, sum(length) AS length_km, sum(removed_length) AS removed_km,
    min(file) AS file, min(line) AS line
FROM raw.vintages AS vintages
JOIN core.type_names AS names ON names.spelling = vintages.cable_type AND year >= first_year AND year < end_year
GROUP BY ALL
