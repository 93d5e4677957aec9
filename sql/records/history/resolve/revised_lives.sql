-- The lives of the ids that have vanished, passed cable on, or had several lives. Of cable that has passed to other ids,
-- only a retired remainder stands.
-- A segment that vanished was retired at some time before the first extract without it. It keeps its exposure to that
-- extract's date, or to a later failure if the date was inferred and may have been later. It is out of service when
-- the records end, also where they end before that date.
WITH lives AS (
    FROM known.register
    WHERE segment_id IN (
        SELECT segment_id FROM known.register WHERE vanished_on IS NOT NULL OR superseded_on IS NOT NULL
        UNION ALL SELECT former_id FROM known.successions
    )
),
succeeded AS (
    SELECT former_id, former_installed_on, max(km) FILTER (segment_id = former_id) AS remainder_km
    FROM (
        FROM known.successions
        WHERE NOT is_partial
        QUALIFY extract_number = max(extract_number) OVER (PARTITION BY former_id, former_installed_on)
    )
    GROUP BY ALL
),
last_failures AS (
    SELECT segment_id, vanished_by, max(occurred_on) AS failed_on
    FROM lives
    JOIN (SELECT id AS segment_id, occurred_on FROM history.outages JOIN spellings ON spelling = segment_id)
        USING (segment_id)
    WHERE occurred_on <= vanished_by
    GROUP BY ALL
)
SELECT
    lives.* EXCLUDE (vanished_by, superseded_on, last_dated_on) REPLACE (
        coalesce(remainder_km, length) AS length,
        -- An earlier life ends when the next begins, also if that one has passed to another id or lost its date since.
        least(retired_on, lead(last_dated_on) OVER in_order) AS retired_on,
        if(row_number() OVER in_order > 1, last_dated_on, installed_on) AS installed_on,
        CASE WHEN vanished_on IS NOT NULL
            THEN greatest(least(greatest(vanished_on, failed_on), $records_end), installed_on)
        END AS vanished_on
    ),
    succeeded.former_id IS NULL OR remainder_km IS NOT NULL OR coalesce(retired_on, vanished_on, superseded_on) IS NULL AS stands,
    row_number() OVER (PARTITION BY segment_id, stands ORDER BY last_dated_on, superseded_on) AS life
FROM lives
LEFT JOIN last_failures USING (segment_id, vanished_by)
LEFT JOIN succeeded ON succeeded.former_id = lives.segment_id AND former_installed_on IS NOT DISTINCT FROM installed_on
WINDOW in_order AS (PARTITION BY segment_id ORDER BY last_dated_on, superseded_on)
