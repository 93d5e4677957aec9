"""The budget curve in a few sentences."""

from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.rounding import rounded_up


def budget_sentences(results: Results) -> list[str]:
    curve = results("FROM results.budget_curve ORDER BY annual_budget")
    if curve.empty:
        return []
    savings = curve.loc[curve["strategy"] == "plan", "saving"]
    upturn = (
        "The last point lies a little above the lowest. It follows the best policy, which holds some work back to see "
        "which segments fail, and a fixed plan gets no credit for that."
    )
    return [_least_budget(results), *[upturn] * bool(savings.iloc[-1] < 0.995 * savings.max())]


def _least_budget(results: Results) -> str:
    period = max(results.settings.for_type(name).policy.period_years for name in results.types)
    if results.store.value("SELECT count(DISTINCT year) FROM results.plan_years") <= period:
        return "The plan's years lie within one period, so it cannot tell what would hold failures level."
    level = "today's level" if period <= 1 else f"their mean without work over the first {period:g} years"
    found = results.store.execute("SELECT annual_budget, strategy FROM results.budget_curve WHERE is_least_that_holds")
    if not found:
        return f"No budget holds failures at {level} with the actions that are open."
    [(least, strategy)] = found
    if not least:
        return "Failures do not rise in the plan's years, even without work."
    money = results.price(rounded_up(least))
    if least == results.store.value("SELECT min(annual_budget) FROM results.budget_curve"):
        return f"The least budget that pays for the forced jobs, {money} a year, also holds failures at {level}."
    return f"Holding failures at {level} takes {money} a year" + (
        "."
        if strategy == "plan"
        else ", if it goes to replacing the riskiest cable, even at a loss. The plan puts savings first, so it would "
        "not hold them with that budget."
    )
