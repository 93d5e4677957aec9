DELETE FROM known.outages WHERE outage_id IN (SELECT kept_as FROM reused_ids);
UPDATE known.outages AS outages SET outage_id = kept_as FROM reused_ids WHERE outages.outage_id = reused_ids.outage_id;
UPDATE known.evidence AS evidence SET outage_id = kept_as FROM reused_ids WHERE evidence.outage_id = reused_ids.outage_id;

-- One that is listed again takes its own id back.
UPDATE known.evidence AS evidence SET outage_id = incoming.outage_id
FROM incoming WHERE evidence.outage_id = incoming.outage_id || '@' || incoming.occurred_on;
DELETE FROM known.outages WHERE outage_id IN (SELECT outage_id || '@' || occurred_on FROM incoming)
