-- The latest outage in the inputs, and the latest day of any event in them.
SELECT last_outage_on, greatest(last_outage_on, (SELECT max(installed_on) FROM raw.register))
FROM (SELECT max(occurred_on) AS last_outage_on FROM raw.outages)
