-- A few older segments have been tested. A weak one tends to test worse.
SELECT
    printf('S%07d', position + 1) AS segment_id,
    DATE '2025-12-01' - (chance * 1400)::INTEGER AS tested_on,
    CASE
        WHEN frailty + chance > 3 THEN 'severe' WHEN frailty + chance > 2 THEN 'moderate'
        WHEN frailty + chance > 1.2 THEN 'mild' ELSE 'none'
    END AS insulation
FROM segments
WHERE lot BETWEEN 0.6 AND 0.63 AND cable_type IN ('PILC', 'XLPE') AND retired_on IS NULL
ORDER BY position
