-- Mark the `lost` outages on cable that was replaced and forgotten before the first extract: its id is gone from the register,
-- or now stands there for newer cable. An unknown id is not taken so if it has another form than the register's ids,
-- was rejected from it, lies on a feeder that it lacks, or if hardly any of the log's ids are known. Under 1% of the
-- outages that name an id are as likely slips of the keyboard, and too few to matter.
WITH
-- The form of an id: its letters and signs, with a 9 for each digit.
forms AS (
    SELECT DISTINCT translate(segment_id, '012345678', '999999999') AS form
    FROM core.segments
    WHERE EXISTS (FROM lost WHERE excluded_because = 'unknown segment')
),
-- Ids such as GUIDs have no form in common but their length.
is_formless AS (SELECT count(*) > 0.5 * (SELECT count(*) FROM core.segments WHERE life = 1) AS is_formless FROM forms),
ids_join AS (
    SELECT count(DISTINCT segment_id) FILTER (segment_key IS NOT NULL) >= 0.1 * count(DISTINCT segment_id) AS ids_join
    FROM core.failures
),
forgotten AS (
    SELECT outage_id
    FROM lost, is_formless, ids_join
    WHERE CASE excluded_because
        WHEN 'before the install date' THEN true
        WHEN 'on the install date' THEN date_precision = 'day'
        ELSE ids_join
            AND if(
                is_formless,
                length(segment_id) IN (SELECT length(form) FROM forms),
                translate(segment_id, '012345678', '999999999') IN (FROM forms)
            )
            AND segment_id NOT IN (SELECT row_id FROM raw.register_rejected WHERE row_id IS NOT NULL)
            AND (
                feeder_id IS NULL
                OR feeder_id IN (SELECT feeder_id FROM core.segments)
                OR NOT EXISTS (FROM core.segments WHERE feeder_id IS NOT NULL)
            )
    END
)
UPDATE core.failures
SET hit_forgotten_cable = true
WHERE outage_id IN (FROM forgotten)
    AND (SELECT count(*) FROM forgotten) >= 0.01 * (SELECT count(*) FROM core.failures WHERE is_counted AND known_by = 'segment')
