-- A cell's text for a reader, without the last digits that a change of unit leaves on a number.
CREATE OR REPLACE TEMP MACRO shown(cell) AS
    CASE WHEN regexp_full_match(cell, '-?\d+\.\d{10,}') THEN round(cell::DOUBLE, 9)::VARCHAR ELSE coalesce(cell, 'blank') END
