-- The outages from before the first extract that no life of their segment accounts for.
SELECT outage_id, segment_id, feeder_id, excluded_because, date_precision
FROM core.failures, core.study
WHERE occurred_on <= history_start AND segment_id IS NOT NULL
    AND excluded_because IN ('unknown segment', 'before the install date', 'on the install date')
