-- The latest results on one type's stock. An outcome is its place among the conditions, or -1 for none.
SELECT
    stock.rowid AS stock_row, test_kind,
    coalesce(list_position($insulation_conditions, insulation), 0) - 1 AS insulation,
    coalesce(list_position($neutral_conditions, neutral), 0) - 1 AS neutral,
    (records_end - tested_on) / 365.25 AS years_since_test,
    greatest((records_end - neutral_tested_on) / 365.25, 0) AS years_since_neutral
FROM life.stock AS stock, core.study
WHERE cable_type = $cable_type AND (tested_on IS NOT NULL OR neutral_tested_on IS NOT NULL)
ORDER BY stock_row
