-- The register's own count, for the segments that have one.
SELECT segment_key, customers FROM life.stock WHERE segment_key IS NOT NULL AND customers IS NOT NULL
