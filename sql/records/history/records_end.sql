-- The end of the records when the settings do not give it. It is never today: a stalled export would add quiet time.
SELECT coalesce(
    (SELECT max(occurred_on) FROM known.outages WHERE withdrawn_on IS NULL AND $has_outages),
    (SELECT make_date(max(year), 12, 31) FROM raw.yearly_failures),
    greatest((SELECT max(installed_on) FROM raw.register), (SELECT make_date(max(year), 12, 31) FROM raw.vintages))
)
