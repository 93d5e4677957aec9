-- Why outages are not counted, the commonest cause first, each with its latest outage as an example.
SELECT
    CASE
        WHEN excluded_because IN ('cause', 'component', 'outside the window', 'infant failure') THEN excluded_because
        WHEN excluded_because = 'unknown segment' AND segment_id IS NULL THEN if(feeder_id IS NULL, 'no place', 'unknown feeder')
        WHEN excluded_because = 'on the install date' THEN excluded_because
        WHEN hit_forgotten_cable THEN 'forgotten cable'
        ELSE excluded_because
    END AS why,
    count(*) AS outages,
    last(segment_id ORDER BY occurred_on, outage_id) AS segment_id,
    last(feeder_id ORDER BY occurred_on, outage_id) AS feeder_id,
    last(file ORDER BY occurred_on, outage_id) AS file
FROM core.failures
WHERE excluded_because <> 'repeat on the same day'
GROUP BY why
ORDER BY outages DESC, why
