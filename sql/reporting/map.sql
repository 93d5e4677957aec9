-- The segments to draw, with a row for each of their routes: the first of the work list, and the riskiest of the rest.
WITH planned AS (
    SELECT segment_key, action, year, project_id
    FROM results.work_plan
    ORDER BY year, net_benefit DESC, segment_id
    LIMIT $planned
),
unplanned AS (
    SELECT segment_key
    FROM life.stock AS stock
    JOIN results.segment_risk USING (segment_key)
    ANTI JOIN results.work_plan USING (segment_key)
    ORDER BY expected_failures_5y / stock.length_km DESC, stock.segment_id
    LIMIT $unplanned
),
chosen AS (FROM planned UNION ALL BY NAME FROM unplanned),
failed AS (
    SELECT segment_key, array_to_string(list_sort(list(occurred_on)), ', ') AS failed_on
    FROM core.failures SEMI JOIN chosen USING (segment_key)
    WHERE is_counted
    GROUP BY segment_key
)
SELECT
    segment_key, stock.segment_id, stock.cable_type, round(1000 * stock.length_km)::INTEGER AS metres,
    expected_failures_5y / stock.length_km AS risk,
    coalesce(chosen.action, 'none') AS action, coalesce(year, 0) AS year, coalesce(project_id, '') AS project_id, reason,
    coalesce(failed_on, '') AS failed_on, geometry, crs
FROM chosen
JOIN life.stock AS stock USING (segment_key)
JOIN results.segment_risk USING (segment_key)
JOIN results.segment_advice USING (segment_key)
LEFT JOIN failed USING (segment_key)
LEFT JOIN core.routes ON routes.segment_id = stock.segment_id
ORDER BY risk, segment_key, geometry
