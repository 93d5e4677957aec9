-- Known outages whose id has come again with a distant date and another place, as where tickets are numbered anew each
-- year. Each keeps its row under a new id.
SELECT outage_id, outage_id || '@' || was.occurred_on AS kept_as
FROM known.outages AS was
JOIN incoming AS now USING (outage_id)
WHERE abs(now.occurred_on - was.occurred_on) > 31
    AND was.withdrawn_on IS NULL
    AND coalesce(now.segment_id <> was.segment_id, (now.x, now.y) <> (was.x, was.y) AND now.x + was.x IS NOT NULL)
    -- The outage of a split or renumbered segment may have been given the successor's id.
    AND NOT EXISTS (FROM known.successions WHERE former_id = was.segment_id AND segment_id = now.segment_id)
