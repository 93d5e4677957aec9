"""Sentences on what the plan means for supply."""

from cable_pipeline.reporting.budget_words import rounded_up
from cable_pipeline.reporting.results import Results

_NAMES = {"saifi": "SAIFI at {:g}", "saidi_minutes": "SAIDI at {:g} minutes"}


def reliability_sentences(results: Results) -> list[str]:
    last = results("FROM results.reliability QUALIFY year = max(year) OVER ()").set_index("strategy")
    if last.empty:
        return []
    plan, idle = last.loc["plan"], last.loc["no_work"]
    sentences = [
        f"In {plan['year']:.0f} cable failures under the plan add {plan['saidi_minutes']:.3g} minutes to SAIDI and "
        f"{plan['saifi']:.3g} to SAIFI, against {idle['saidi_minutes']:.3g} and {idle['saifi']:.3g} without work."
    ]
    for (index, target, year), rows in results("FROM results.reliability_targets").groupby(
        ["measure", "target", "from_year"]
    ):
        goal, budgets = (
            f"{_NAMES[index].format(target)} from {year}",
            rows.set_index("strategy")["annual_budget"].dropna(),
        )
        sentences.append(_least_budget(results, goal, budgets.get("plan"), budgets.get("riskiest_first")))
    return sentences


def _least_budget(results: Results, goal: str, planned: float | None, riskiest: float | None) -> str:
    if planned == 0:
        return f"Holding {goal} takes no work."
    if planned is not None and (riskiest is None or planned <= riskiest):
        return f"Holding {goal} takes {rounded_up(results, planned)} a year."
    if riskiest is None:
        return f"No budget holds {goal} with the work that is open."
    return (
        f"Holding {goal} takes {rounded_up(results, riskiest)} a year, if that replaces the cable that adds most "
        "to it. The plan puts savings first, and "
        + ("holds it at no budget." if planned is None else f"needs {rounded_up(results, planned)}.")
    )
