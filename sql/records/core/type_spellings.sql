-- Every spelling of a cable type in any input: the stock's first, and the commonest first.
SELECT cable_type
FROM (
    SELECT cable_type, 0 AS priority FROM history.register
    UNION ALL SELECT cable_type, 0 FROM raw.vintages
    UNION ALL SELECT cable_type, 1 FROM history.outages
    UNION ALL SELECT cable_type, 1 FROM raw.yearly_failures
    UNION ALL SELECT cable_type, 1 FROM raw.rates
    UNION ALL SELECT cable_type, 1 FROM raw.lifetimes
)
WHERE cable_type IS NOT NULL
GROUP BY cable_type
ORDER BY min(priority), count(*) DESC, cable_type
