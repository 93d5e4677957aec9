SELECT
    fitted_until AS "Fitted to", judged_until AS "Judged to", round(observed_failures) AS "Failures",
    round(expected_failures) AS "Forecast", lower AS "Lower", upper AS "Upper",
    tenth_by_model AS "On the model's worst tenth, %", tenth_by_past_failures AS "By past failures, %",
    tenth_by_age AS "By age, %"
FROM results.backtest_cut_offs
ORDER BY fitted_until DESC
