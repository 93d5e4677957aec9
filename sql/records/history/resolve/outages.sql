-- The outages that stand, under the ids that their cable now has.
SELECT outages.* EXCLUDE (listed_since, is_listed, withdrawn_on) REPLACE (
    coalesce(passed.segment_id, outages.segment_id) AS segment_id
)
FROM known.outages AS outages
LEFT JOIN history.passed_outages AS passed USING (outage_id)
WHERE withdrawn_on IS NULL
