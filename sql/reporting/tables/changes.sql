-- Some of each kind, so that a thousand corrections do not hide one withdrawal.
SELECT subject || ' ' || change AS "Change", id AS "Id", detail AS "Detail"
FROM (FROM quality.changes ORDER BY row_number() OVER (PARTITION BY subject, change ORDER BY id), subject, change LIMIT $most)
ORDER BY subject DESC, change, id
