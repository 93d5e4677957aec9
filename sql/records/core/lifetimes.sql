SELECT lifetimes.* REPLACE (coalesce(whole_type, 'all') AS cable_type)
FROM raw.lifetimes AS lifetimes
LEFT JOIN core.type_names AS names ON names.spelling = lifetimes.cable_type AND first_year = 0
