-- For a segment without customers in the register: its type's mean, or else that of the outage reports.
SELECT coalesce(
    (SELECT round(avg(customers), 6) FROM life.stock WHERE cable_type = $cable_type),
    (SELECT round(avg(customers), 6) FROM core.failures WHERE is_counted),
    0
)
