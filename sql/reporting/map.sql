-- The segments to draw: the earliest planned first, then the riskiest.
WITH chosen AS (
    SELECT segment_key, stock.segment_id, stock.cable_type, stock.length_km, expected_failures_5y / stock.length_km AS risk,
        action, year, project_id
    FROM life.stock AS stock
    JOIN results.segment_risk USING (segment_key)
    LEFT JOIN results.work_plan USING (segment_key)
    ORDER BY year NULLS LAST, risk DESC, segment_key
    LIMIT $most
)
SELECT chosen.*, reason, geometry, crs
FROM chosen
JOIN core.routes USING (segment_id)
JOIN results.segment_advice USING (segment_key)
ORDER BY risk, segment_key, geometry
