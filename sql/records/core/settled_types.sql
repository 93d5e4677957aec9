-- The lives whose type has another settled name than their spelling. It may depend on the install year.
SELECT segment_key, names.cable_type AS spelling
FROM lives
JOIN core.type_names AS names
    ON names.spelling = lives.spelling AND year(installed_on) >= first_year AND year(installed_on) < end_year
WHERE names.cable_type <> names.spelling
