-- The segments in service when the records end, and their length with that of the vintages.
SELECT count(segment_key), sum(length_km) FROM life.stock
