-- A segment without a length takes the mean of its type, which keeps the type's total exposure right.
SELECT segment_key, round(coalesce(typical.length_km, (SELECT avg(length_km) FROM lives)), 6) AS length_km
FROM lives
JOIN (SELECT spelling, avg(length_km) AS length_km FROM lives GROUP BY spelling) AS typical USING (spelling)
WHERE lives.length_km IS NULL
