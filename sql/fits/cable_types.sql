-- Every type that has stock or records.
SELECT cable_type FROM life.stock
UNION SELECT cable_type FROM life.spells
UNION SELECT cable_type FROM core.rates
UNION SELECT cable_type FROM core.lifetimes
