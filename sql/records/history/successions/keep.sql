INSERT INTO known.successions BY NAME FROM new_successions;

-- The cable has been seen for as long as its former id has.
UPDATE known.register AS heir
SET first_seen_on = least(heir.first_seen_on, seen.first_seen_on)
FROM (
    SELECT new_successions.segment_id, min(first_seen_on) AS first_seen_on
    FROM new_successions
    JOIN known.register AS former ON former.segment_id = new_successions.former_id
    GROUP BY ALL
) AS seen
WHERE heir.segment_id = seen.segment_id
