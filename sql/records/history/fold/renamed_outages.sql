-- The outages that the extract lacks because it has them under other ids.
WITH lacking AS (
    SELECT *, regexp_extract(outage_id, $made_id, 1) AS place FROM known.outages WHERE NOT is_listed AND withdrawn_on IS NULL
),
added AS (
    SELECT *, regexp_extract(outage_id, $made_id, 1) AS place FROM known.outages ANTI JOIN known.outages_before USING (outage_id)
),
-- An id that was made from day and place changes when a typing error in the year, or a swap of day and month, is mended.
mended AS (
    SELECT lacking.outage_id
    FROM lacking
    SEMI JOIN (FROM known.outages_before WHERE is_listed) USING (outage_id)
    JOIN (FROM added WHERE place <> '') AS added USING (place)
    WHERE (lacking.segment_id IS NOT NULL OR lacking.x IS NOT NULL)
        AND (
            strftime(lacking.occurred_on, '%m%d') = strftime(added.occurred_on, '%m%d')
            OR strftime(lacking.occurred_on, '%Y%d%m') = strftime(added.occurred_on, '%Y%m%d')
        )
),
-- It changes too when the outage is given its segment's new id.
passed_on AS (
    SELECT lacking.outage_id
    FROM lacking
    JOIN known.successions ON former_id = lacking.segment_id
    JOIN added ON added.segment_id = successions.segment_id AND added.occurred_on = lacking.occurred_on
    WHERE lacking.place <> ''
),
-- All ids change with the ticket system. Then nearly every row has a twin of its day and segment, on many days.
twins AS (
    SELECT was.outage_id, was.occurred_on
    FROM (SELECT *, row_number() OVER (PARTITION BY occurred_on, segment_id ORDER BY outage_id) AS nth FROM lacking) AS was
    JOIN (SELECT *, row_number() OVER (PARTITION BY occurred_on, segment_id) AS nth FROM added) AS now
        ON was.occurred_on = now.occurred_on AND was.segment_id IS NOT DISTINCT FROM now.segment_id AND was.nth = now.nth
    QUALIFY count(DISTINCT was.occurred_on) OVER () >= 10 AND count(*) OVER () > 0.8 * (SELECT count(*) FROM incoming)
)
FROM mended UNION FROM passed_on UNION SELECT outage_id FROM twins
