-- The plan's years, the one in which the balance turns, and every fifth until 15 years past both.
SELECT
    year AS "Year", spend AS "Spent", round(failures_avoided, 1) AS "Failures avoided", avoided_cost AS "Cost avoided",
    nullif(avoided_customer_cost, 0) AS "Of it, lost supply", cumulative_present_value AS "Balance, in present value"
FROM results.cash_flow
QUALIFY in_plan
    OR (year - max(year) FILTER (in_plan) OVER ()) % 5 = 0
        AND year <= max(year) FILTER (in_plan OR cumulative_present_value < 0) OVER () + 16
    OR sign(cumulative_present_value) <> sign(lag(cumulative_present_value) OVER (ORDER BY year))
ORDER BY year
