-- The last day of an outage export that has more rows than it lacks after that day, and how many those are.
WITH export AS (
    SELECT max(occurred_on) AS ends_on, count(*) AS listed FROM known.outages WHERE is_listed
)
SELECT ends_on, count(*)
FROM known.outages, export
WHERE occurred_on > ends_on AND withdrawn_on IS NULL
GROUP BY ends_on, listed
HAVING listed > count(*)
