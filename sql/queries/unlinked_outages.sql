-- Outages that are tied to no segment in service on their day, with the line to mend.
-- $since: the first day (default: 1900-01-01)
SELECT outage_id, occurred_on, segment_id, coalesce(excluded_because, 'counted by ' || known_by || ' alone') AS outcome, file, line
FROM core.failures
WHERE (linked_by IS NULL OR excluded_because IN ('before the install date', 'after retirement')) AND occurred_on >= $since::DATE
ORDER BY occurred_on DESC, outage_id
