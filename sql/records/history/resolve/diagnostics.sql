-- The tests under the ids that their cable now has. Of two for one day, a segment's own comes first, then the worse.
SELECT tests.* REPLACE (coalesce(passing.segment_id, tests.segment_id) AS segment_id)
FROM known.diagnostics AS tests
LEFT JOIN passing ON row_key = tests.segment_id AND day = tested_on
QUALIFY row_number() OVER (
    PARTITION BY coalesce(passing.segment_id, tests.segment_id), tested_on
    ORDER BY passing.segment_id <> tests.segment_id NULLS FIRST, list_position($conditions::VARCHAR[], insulation) DESC, tests.segment_id
) = 1
