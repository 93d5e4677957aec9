-- A segment without a length takes the mean of its type, which keeps the type's total exposure right.
UPDATE lives
SET length_km = round(coalesce(typical.length_km, (SELECT avg(length_km) FROM lives)), 6)
FROM (SELECT spelling, avg(length_km) AS length_km FROM lives GROUP BY spelling) AS typical
WHERE lives.length_km IS NULL AND typical.spelling = lives.spelling
