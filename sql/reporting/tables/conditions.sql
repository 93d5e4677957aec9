SELECT
    rank AS "Rank", temperature AS "Temperature", field AS "Field", samples AS "Samples", failures AS "Failed",
    pow(10, greatest(least(log10_shift, 100), -100)) AS "Service life without it (times)", widening AS "Error without it (times)"
FROM results.life_test_conditions
ORDER BY rank
