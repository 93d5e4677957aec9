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
    FROM history.outages AS reported
    LEFT JOIN witnessed USING (outage_id)
    LEFT JOIN located USING (outage_id)
),
-- A failure on the day that one life gave way to the next belongs to the old cable.
hit AS (
    SELECT outages.outage_id, segments.*
    FROM outages
    JOIN core.segments AS segments USING (segment_id)
    QUALIFY row_number() OVER (
        PARTITION BY outages.outage_id
        ORDER BY
            occurred_on BETWEEN installed_on AND coalesce(retired_on, occurred_on) DESC,
            CASE WHEN occurred_on > retired_on THEN -life ELSE life END
    ) = 1
),
-- Without a segment, a type that is split by install year is known only if the reported ages fall in one part.
typed AS (
    SELECT outage_id, names.cable_type
    FROM outages
    JOIN core.type_names AS names
        ON names.spelling = outages.cable_type
        AND greatest(year(occurred_on) - coalesce(age_max, 9999), 0) >= names.first_year
        AND year(occurred_on) - coalesce(age_min, 0) < names.end_year
),
stocked AS (
    SELECT cable_type, min(installed_on) AS first_laid, max(coalesce(retired_on, DATE '9999-01-01')) AS last_retired
    FROM (
        SELECT cable_type, installed_on, retired_on FROM core.segments
        UNION ALL SELECT cable_type, installed_on, retired_on FROM core.vintage_pieces
    )
    GROUP BY cable_type
),
judged AS (
    SELECT
        outages.outage_id, occurred_on, outages.segment_id, hit.segment_key,
        coalesce(hit.cable_type, typed.cable_type) AS cable_type,
        CASE WHEN distance_m IS NOT NULL THEN 'location' WHEN hit.segment_key IS NOT NULL THEN 'id' END AS linked_by,
        distance_m AS link_distance_m,
        cause, component, age_min, age_max, outages.customers, minutes, outages.file, outages.line,
        CASE
            WHEN NOT list_contains($causes::VARCHAR[], lower(coalesce(cause, ''))) THEN 'cause'
            WHEN NOT list_contains($components::VARCHAR[], lower(coalesce(component, ''))) THEN 'component'
            WHEN occurred_on NOT BETWEEN records_start AND records_end THEN 'outside the window'
            WHEN hit.segment_key IS NULL AND (outages.segment_id IS NOT NULL OR stocked.cable_type IS NULL)
                THEN 'unknown segment'
            WHEN occurred_on < coalesce(hit.installed_on, first_laid) THEN 'before the install date'
            WHEN occurred_on > CASE WHEN hit.segment_key IS NULL THEN last_retired ELSE hit.retired_on END
                THEN 'after retirement'
            WHEN occurred_on < coalesce(hit.installed_on, first_laid) + $infant_days::INTEGER
                OR hit.segment_key IS NULL AND age_max * 365.25 < $infant_days THEN 'infant failure'
        END AS reason
    FROM outages
    CROSS JOIN core.study
    LEFT JOIN hit USING (outage_id)
    LEFT JOIN typed USING (outage_id)
    LEFT JOIN stocked ON stocked.cable_type = typed.cable_type
),
counted_once AS (
    SELECT * EXCLUDE (reason), coalesce(reason, CASE
        WHEN segment_key IS NOT NULL
            AND row_number() OVER (PARTITION BY segment_key, occurred_on, reason ORDER BY outage_id) > 1
        THEN 'repeat on the same day'
    END) AS excluded_because
    FROM judged
)
SELECT *, excluded_because IS NULL AS is_counted FROM counted_once ORDER BY occurred_on, outage_id
