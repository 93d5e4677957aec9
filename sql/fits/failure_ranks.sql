-- The failures before the first extract that name an id, by type and by whether each was the id's first, its second or
-- a later one. Forgotten cable has the type that its outages report, if the stock has such a type.
WITH named AS (
    SELECT
        hit_forgotten_cable, segment_id, if(hit_forgotten_cable, 0, segment_key) AS life, occurred_on,
        if(date_precision = 'day', '', outage_id) AS within_period,
        min(if(hit_forgotten_cable, reported.whole_type, settled.whole_type)) AS whole_type
    FROM core.failures
    LEFT JOIN (
        SELECT DISTINCT whole_type FROM core.type_names WHERE cable_type IN (SELECT cable_type FROM life.spells)
    ) AS reported ON reported.whole_type = reported_type
    LEFT JOIN (SELECT DISTINCT cable_type, whole_type FROM core.type_names) AS settled USING (cable_type)
    WHERE (hit_forgotten_cable OR is_counted AND known_by = 'segment') AND occurred_on <= (SELECT history_start FROM core.study)
    GROUP BY ALL
),
ranked AS (
    SELECT
        hit_forgotten_cable,
        min(whole_type) OVER (PARTITION BY segment_id, life) AS whole_type,
        least(row_number() OVER in_order, 3) AS rank,
        lead(occurred_on) OVER in_order IS NULL AS is_last
    FROM named
    WINDOW in_order AS (PARTITION BY segment_id, life ORDER BY occurred_on, within_period)
)
SELECT
    whole_type, rank, count(*) AS failures,
    count(*) FILTER (hit_forgotten_cable) AS on_forgotten,
    count(*) FILTER (hit_forgotten_cable AND is_last) AS last_before_forgotten,
    count(*) FILTER (NOT is_last) AS repeated
FROM ranked
GROUP BY ALL
ORDER BY ALL
