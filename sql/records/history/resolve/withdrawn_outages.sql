SELECT outage_id, occurred_on, segment_id, withdrawn_on, file, line FROM known.outages WHERE withdrawn_on IS NOT NULL
