SELECT rates.* EXCLUDE (cable_type, length), coalesce(names.cable_type, 'all') AS cable_type, length AS length_km
FROM raw.rates AS rates
LEFT JOIN core.type_names AS names
    ON names.spelling = rates.cable_type AND installed_year >= first_year AND installed_year < end_year
