-- An outage that the extract lacks is withdrawn if its day is covered, or if it is there under another id.
UPDATE known.outages
SET withdrawn_on = $date
WHERE NOT is_listed AND withdrawn_on IS NULL AND outage_id IN (
    SELECT outage_id
    FROM known.outages
    JOIN covered_days ON day = occurred_on
    WHERE outages.listed_since >= covered_days.listed_since
    UNION ALL
    FROM renamed_outages
)
