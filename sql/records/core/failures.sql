-- Each outage with its settled cause, the life of the segment that it hit, and the first reason not to count it.
WITH witnessed AS (
    SELECT outage_id, cause
    FROM core.evidence
    QUALIFY row_number() OVER (
        PARTITION BY outage_id
        ORDER BY list_position($roles::VARCHAR[], replace(lower(role), '_', ' ')) NULLS LAST, observed_on DESC NULLS LAST, file DESC, line DESC
    ) = 1
),
outages AS (
    SELECT
        reported.* REPLACE (
            coalesce(witnessed.cause, reported.cause) AS cause,
            coalesce(reported.segment_id, located.segment_id) AS segment_id
        ),
        located.distance_m
    FROM core.with_intervals('core.matched_outages') AS reported
    LEFT JOIN witnessed USING (outage_id)
    LEFT JOIN located USING (outage_id)
),
-- Where an id has had several lives, a failure on the day that one gave way to the next belongs to the old cable.
chosen_lives AS (
    SELECT outage_id, life
    FROM outages
    JOIN (FROM core.dated_segments WHERE segment_id IN (SELECT segment_id FROM core.segments WHERE life > 1)) USING (segment_id)
    QUALIFY row_number() OVER (
        PARTITION BY outage_id
        ORDER BY
            (latest_on >= laid_from AND earliest_on <= coalesce(retired_on, earliest_on)) DESC,
            CASE WHEN earliest_on > retired_on THEN -life ELSE life END
    ) = 1
),
stocked AS (
    SELECT cable_type, min(installed_on) AS first_laid, max(coalesce(retired_on, DATE '9999-01-01')) AS last_retired
    FROM (
        SELECT cable_type, installed_on, retired_on FROM core.segments
        UNION ALL SELECT cable_type, installed_on, retired_on FROM core.vintage_pieces
    )
    GROUP BY cable_type
),
feeders AS (
    SELECT feeder_id, min(installed_on) AS first_laid, max(coalesce(retired_on, DATE '9999-01-01')) AS last_retired
    FROM core.segments
    WHERE feeder_id IN (SELECT feeder_id FROM outages WHERE segment_id IS NULL)
    GROUP BY feeder_id
),
-- An outage without a segment is set against its feeder's cable if that is known, and else against its type's.
placed AS (
    SELECT
        outages.* EXCLUDE (cable_type, feeder_id),
        hit.segment_key,
        coalesce(hit.cable_type, if(stocked.cable_type IS NULL AND feeders.feeder_id IS NOT NULL, NULL, typed.cable_type)) AS cable_type,
        coalesce(hit.feeder_id, outages.feeder_id) AS feeder_id,
        whole.whole_type AS reported_type,
        CASE
            WHEN hit.segment_key IS NOT NULL THEN 'segment'
            WHEN outages.segment_id IS NOT NULL THEN NULL
            WHEN feeders.feeder_id IS NOT NULL THEN 'feeder'
            WHEN stocked.cable_type IS NOT NULL THEN 'type'
        END AS known_by,
        coalesce(laid_from, stocked.first_laid, feeders.first_laid) AS laid_from,
        coalesce(laid_by, stocked.first_laid, feeders.first_laid) AS laid_by,
        if(hit.segment_key IS NULL, coalesce(stocked.last_retired, feeders.last_retired), hit.retired_on) AS retired_on
    FROM outages
    LEFT JOIN chosen_lives USING (outage_id)
    LEFT JOIN core.dated_segments AS hit ON hit.segment_id = outages.segment_id AND hit.life = coalesce(chosen_lives.life, 1)
    -- Without a segment, a type that is split by install year is known only if the reported ages fall in one part.
    LEFT JOIN core.type_names AS typed
        ON typed.spelling = outages.cable_type
        AND greatest(year(occurred_on) - coalesce(age_max, 9999), 0) >= typed.first_year
        AND year(occurred_on) - coalesce(age_min, 0) < typed.end_year
    LEFT JOIN stocked ON stocked.cable_type = typed.cable_type
    LEFT JOIN (SELECT DISTINCT spelling, whole_type FROM core.type_names) AS whole ON whole.spelling = outages.cable_type
    LEFT JOIN feeders ON feeders.feeder_id = outages.feeder_id
),
judged AS (
    SELECT
        *,
        greatest(earliest_on, records_start, laid_by + $infant_days::INTEGER) AS watched_from,
        least(latest_on, records_end, retired_on) AS watched_to,
        CASE
            WHEN NOT list_contains($causes::VARCHAR[], lower(coalesce(cause, ''))) THEN 'cause'
            WHEN NOT list_contains($components::VARCHAR[], lower(coalesce(component, ''))) THEN 'component'
            WHEN earliest_on + (latest_on - earliest_on)::INTEGER // 2 NOT BETWEEN records_start AND records_end
                THEN 'outside the window'
            WHEN known_by IS NULL THEN 'unknown segment'
            WHEN latest_on < laid_from THEN 'before the install date'
            WHEN earliest_on > retired_on THEN 'after retirement'
            WHEN least(latest_on, records_end, retired_on) < laid_by + $infant_days::INTEGER AND $infant_days > 0
                OR segment_key IS NULL AND age_max * 365.25 < $infant_days THEN 'infant failure'
            WHEN segment_key IS NOT NULL AND earliest_on <= laid_by THEN 'on the install date'
        END AS reason
    FROM placed, core.study
),
repeats AS (
    SELECT segment_key, occurred_on, min(outage_id) AS first_id
    FROM judged
    WHERE reason IS NULL AND segment_key IS NOT NULL
    GROUP BY ALL
    HAVING count(*) > 1
),
counted_once AS (
    SELECT *, coalesce(reason, CASE
        WHEN date_precision = 'day' AND outage_id <> first_id THEN 'repeat on the same day'
    END) AS excluded_because
    FROM judged
    LEFT JOIN repeats USING (segment_key, occurred_on)
)
SELECT
    outage_id, occurred_on, date_precision, segment_id, segment_key, cable_type, reported_type, feeder_id, known_by,
    CASE WHEN distance_m IS NOT NULL THEN 'location' WHEN segment_key IS NOT NULL THEN 'id' END AS linked_by,
    distance_m AS link_distance_m,
    excluded_because IS NULL AS is_counted, excluded_because,
    CASE WHEN is_counted THEN watched_from + (watched_to - watched_from)::INTEGER // 2 END AS counted_on,
    false AS hit_forgotten_cable,
    cause, component, age_min, age_max, customers, minutes, file, line
FROM counted_once
ORDER BY occurred_on, outage_id
