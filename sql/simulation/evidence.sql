-- For a few failures the fitter could not tell the cause, and the laboratory could.
SELECT
    printf('T%07d', position + 1) AS outage_id,
    role,
    if(role = 'fitter' AND lot < 0.31, 'unknown', cause) AS cause,
    least(occurred_on::DATE + days, DATE '2025-12-31') AS observed_on,
    'Synthetic finding of the ' || role AS note
FROM outages, (VALUES ('fitter', 0), ('laboratory', 21)) AS witnesses (role, days)
WHERE lot BETWEEN 0.3 AND 0.32
ORDER BY position, role
