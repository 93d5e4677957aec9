-- Flaws: outages with a point but no segment, second tickets for one fault, and cancelled tickets.
WITH tickets AS (
    SELECT *, '' AS suffix, 'Closed' AS status FROM outages
    UNION ALL SELECT *, 'B', if(lot < 0.99, 'Cancelled', 'Closed') FROM outages WHERE lot > 0.98
)
SELECT
    printf('T%07d%s', position + 1, suffix) AS "Ticket",
    strftime(occurred_on, if(getvariable('dates_by_year'), '%Y', '%d %b %Y')) AS "Date",
    CASE WHEN lot > 0.08 AND NOT names_only_feeder THEN printf('S%07d', id_number) END AS "Asset ID",
    CASE WHEN NOT names_only_feeder THEN cable_type::VARCHAR END AS "Insulation",
    status AS "Status",
    cause, component,
    CASE WHEN NOT names_only_feeder THEN round(x, 1) END AS x,
    CASE WHEN NOT names_only_feeder THEN round(y, 1) END AS y,
    customers, minutes,
    printf('F%03d', feeder) AS feeder_id
FROM tickets
ORDER BY position, suffix
