-- An outage that the extract lacks is withdrawn if its day is covered. So is one without an id of its own that gives
-- way to a row of the same place whose date differs as a mended typing error does: in its year, or by day and month.
UPDATE known.outages AS lacking
SET withdrawn_on = $date
WHERE NOT is_listed AND withdrawn_on IS NULL AND outage_id IN (
    SELECT outage_id
    FROM known.outages
    JOIN covered_days ON day = occurred_on
    WHERE outages.listed_since >= covered_days.listed_since
    UNION ALL
    SELECT was.outage_id
    FROM known.outages_before AS was
    JOIN (FROM known.outages ANTI JOIN known.outages_before USING (outage_id)) AS now
        ON regexp_extract(was.outage_id, $made_id, 1) = regexp_extract(now.outage_id, $made_id, 1)
    WHERE was.is_listed AND regexp_matches(was.outage_id, $made_id)
        AND (was.segment_id IS NOT NULL OR was.x IS NOT NULL)
        AND (
            strftime(was.occurred_on, '%m%d') = strftime(now.occurred_on, '%m%d')
            OR strftime(was.occurred_on, '%Y%d%m') = strftime(now.occurred_on, '%Y%m%d')
        )
)
