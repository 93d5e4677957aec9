-- The outages that stand, under the ids that their cable now has.
SELECT outages.* EXCLUDE (listed_since, is_listed, withdrawn_on) REPLACE (
    coalesce(passing.segment_id, outages.segment_id) AS segment_id
)
FROM known.outages AS outages
LEFT JOIN passing ON row_key = outage_id
WHERE withdrawn_on IS NULL
