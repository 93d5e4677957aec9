-- Test results accumulate. A newer row replaces the older one for its segment and day, but a finding on the neutral alone
-- and a test of the insulation alone add up, as they may come in different exports.
WITH pairs AS (
    SELECT
        incoming.*,
        older.neutral AS older_neutral,
        coalesce(older.insulation IS NOT NULL OR older.needs_grading, false) AS had_insulation,
        incoming.insulation IS NOT NULL OR incoming.needs_grading AS has_insulation,
        older.test_kind IS DISTINCT FROM incoming.test_kind AS is_other_kind
    FROM incoming
    LEFT JOIN known.diagnostics_before AS older USING (segment_id, tested_on)
)
SELECT * EXCLUDE (older_neutral, had_insulation, has_insulation, is_other_kind)
    REPLACE (coalesce(neutral, CASE WHEN is_other_kind OR NOT had_insulation THEN older_neutral END) AS neutral)
FROM pairs
WHERE has_insulation OR NOT had_insulation
UNION ALL BY NAME
SELECT older.* REPLACE (coalesce(pairs.neutral, older.neutral) AS neutral)
FROM known.diagnostics_before AS older
LEFT JOIN pairs USING (segment_id, tested_on)
WHERE pairs.segment_id IS NULL OR had_insulation AND NOT has_insulation
