-- Flaws: outages with a point but no segment, second tickets for one fault, and cancelled tickets.
WITH tickets AS (
    SELECT *, '' AS suffix, 'Closed' AS status FROM outages
    UNION ALL SELECT *, 'B', if(flaw < 0.99, 'Cancelled', 'Closed') FROM outages WHERE flaw > 0.98
)
SELECT
    printf('T%07d%s', position + 1, suffix) AS "Ticket",
    strftime(occurred_on, '%d %b %Y') AS "Date",
    CASE WHEN flaw > 0.08 THEN printf('S%07d', segment + 1) END AS "Asset ID",
    cable_type::VARCHAR AS "Insulation",
    status AS "Status",
    cause, component, round(x, 1) AS x, round(y, 1) AS y, customers, minutes
FROM tickets
ORDER BY position, suffix
