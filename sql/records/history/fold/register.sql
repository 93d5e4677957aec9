-- An extract's register over the earlier ones. A row that is gone stays, as vanished. An install date that jumps
-- forward to the last few years starts a second life, so the old row stays too. Any other change is a correction.
WITH listed AS (
    SELECT
        segment_id, min(installed_on) AS first_laid, arg_min(lower(cable_type), installed_on) AS listed_type
    FROM incoming
    SEMI JOIN known.register_before USING (segment_id)
    GROUP BY segment_id
),
-- A register lists an id's earlier life only with the day of its retirement.
several_lives AS (
    SELECT segment_id, arg_max((file, line), (installed_on, retired_on)) AS latest_row
    FROM incoming
    WHERE segment_id IN (SELECT segment_id FROM incoming WHERE retired_on IS NOT NULL)
    GROUP BY segment_id
    HAVING count(*) > 1
),
present AS (
    SELECT segment_id, first_seen_on, last_dated_on FROM known.register_before WHERE superseded_on IS NULL
),
unlisted AS (
    -- A row that was rejected is still listed, so its last good version stays in service.
    SELECT *, vanished_on IS NULL AND superseded_on IS NULL AND segment_id NOT IN (FROM rejected) AS vanishes
    FROM known.register_before
    ANTI JOIN listed USING (segment_id)
),
-- The test is made anew each time, so that mending a mistyped date also removes the life that it started.
earlier_lives AS (
    SELECT was.*, first_laid, listed_type
    FROM known.register_before AS was
    JOIN listed USING (segment_id)
    WHERE first_laid IS NULL AND superseded_on IS NOT NULL
        OR last_dated_on < first_laid AND (
            retired_on <= first_laid
            OR starts_a_life(last_dated_on, first_laid, coalesce(superseded_on, $date), $second_life_years)
        )
),
-- The new cable's type may have been entered before its date. The old cable is then as it was before that edit.
before_the_edit AS (
    SELECT retyped.* EXCLUDE (edited_on, extract_number)
    FROM known.retyped AS retyped
    JOIN earlier_lives AS life USING (segment_id, last_dated_on)
    WHERE life.superseded_on IS NULL AND lower(life.cable_type) = listed_type AND edited_on >= first_laid - 366
    QUALIFY row_number() OVER (PARTITION BY segment_id ORDER BY extract_number) = 1
),
ended AS (
    SELECT * EXCLUDE (first_laid, listed_type)
    FROM earlier_lives
    WHERE superseded_on IS NOT NULL OR segment_id NOT IN (SELECT segment_id FROM before_the_edit)
    UNION ALL BY NAME
    FROM before_the_edit
)
SELECT
    incoming.*,
    coalesce(present.first_seen_on, $date) AS first_seen_on,
    coalesce(installed_on, present.last_dated_on) AS last_dated_on,
    CASE WHEN (file, line) <> latest_row THEN $date END AS superseded_on
FROM incoming
LEFT JOIN several_lives USING (segment_id)
LEFT JOIN present USING (segment_id)
UNION ALL BY NAME
SELECT * EXCLUDE (vanishes) REPLACE (
    CASE WHEN vanishes THEN $date ELSE vanished_on END AS vanished_on,
    CASE WHEN vanishes THEN $date_at_most ELSE vanished_by END AS vanished_by
)
FROM unlisted
UNION ALL BY NAME
SELECT * REPLACE (last_dated_on AS installed_on, coalesce(superseded_on, $date) AS superseded_on) FROM ended
