-- A plain line becomes a multi-line of one part by putting that type's WKB header before it.
WITH routes AS (
    SELECT segment_id, '\x01\x05\x00\x00\x00\x01\x00\x00\x00'::BLOB || geometry AS geometry
    FROM core.routes ANTI JOIN merged_routes USING (segment_id)
    UNION ALL FROM merged_routes
)
SELECT
    stock.segment_id, stock.cable_type, stock.feeder_id, stock.length_km, age_years, past_failures,
    expected_failures_5y, expected_failures_5y / stock.length_km AS expected_5y_per_km,
    advice.action AS advice, plan.action AS planned_action, plan.year AS planned_year, plan.cost AS planned_cost,
    project_id, is_date_estimated, geometry
FROM life.stock AS stock
LEFT JOIN routes ON routes.segment_id = stock.segment_id
LEFT JOIN core.segments USING (segment_key)
LEFT JOIN results.segment_risk USING (segment_key)
LEFT JOIN results.segment_advice AS advice USING (segment_key)
LEFT JOIN results.work_plan AS plan USING (segment_key)
WHERE stock.segment_key IS NOT NULL
ORDER BY stock.segment_key
