-- The segments to draw, with a row for each of their routes: those of the work list in its order, then the riskiest.
WITH chosen AS (
    SELECT segment_key, expected_failures_5y / stock.length_km AS risk, action, year, project_id
    FROM life.stock AS stock
    JOIN results.segment_risk USING (segment_key)
    LEFT JOIN results.work_plan USING (segment_key)
    ORDER BY year NULLS LAST, net_benefit DESC, if(year IS NULL, risk, 0) DESC, stock.segment_id
    LIMIT $most
),
failed AS (
    SELECT segment_key, string_agg(occurred_on::VARCHAR, ', ' ORDER BY occurred_on) AS failed_on
    FROM core.failures SEMI JOIN chosen USING (segment_key)
    WHERE is_counted
    GROUP BY segment_key
)
SELECT
    segment_key, stock.segment_id, stock.cable_type, round(1000 * stock.length_km)::INTEGER AS metres, risk,
    coalesce(chosen.action, 'none') AS action, coalesce(year, 0) AS year, coalesce(project_id, '') AS project_id, reason,
    coalesce(failed_on, '') AS failed_on, geometry, crs
FROM chosen
JOIN life.stock AS stock USING (segment_key)
JOIN results.segment_advice USING (segment_key)
LEFT JOIN failed USING (segment_key)
LEFT JOIN core.routes ON routes.segment_id = stock.segment_id
ORDER BY risk, segment_key, geometry
