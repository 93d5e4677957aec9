-- The segments whose install date is no date, and why.
SELECT segment_key, installed_on, reason
FROM (
    SELECT segment_key, installed_on, CASE
        WHEN list_contains($real::DATE[], installed_on) THEN NULL
        WHEN list_contains($named::DATE[], installed_on) THEN 'quality.default_dates names it'
        WHEN year(installed_on) < first_made THEN 'it lies before such cable was made'
        WHEN list_contains($crowded::DATE[], installed_on) THEN 'it holds far more cable than the days around it'
    END AS reason
    FROM lives
    LEFT JOIN first_made ON first_made.spelling = coalesce(lives.spelling, '')
)
WHERE reason IS NOT NULL
