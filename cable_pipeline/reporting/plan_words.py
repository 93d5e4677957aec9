"""Sentences on the plan's projects, and on what it means for supply."""

from cable_pipeline.analysis.plan.progress import approved_years
from cable_pipeline.reporting.budget_words import rounded_up
from cable_pipeline.reporting.results import Results

_NAMES = {"saifi": "SAIFI at {:g}", "saidi_minutes": "SAIDI at {:g} minutes"}


def approval_sentences(results: Results, year: int) -> list[str]:
    """Nothing unless this year is approved."""
    if year not in approved_years(results.store):
        return []
    [(projects, done, cost)] = results.store.execute(
        "SELECT count(*), count(*) FILTER (status = 'done'), coalesce(sum(cost), 0) FROM results.approved_projects "
        "WHERE year = $year",
        year=year,
    )
    changes = results("FROM results.plan_changes WHERE year = $year", year=year)
    counts = " and ".join(f"{change} {count:,}" for change, count in changes.groupby("change").size().items())
    advice = (
        f"say to {counts}, for a gain of {results.money(changes['gain'].sum())}" if counts else "call for no change"
    )
    return [
        f"The approved plan for {year} has {projects:,} project{'s' * (projects != 1)} for {results.money(cost)}, with "
        f"{done:,} done. The latest records {advice}."
    ]


def project_sentences(results: Results) -> list[str]:
    """For a plan with work in its first year."""
    years = results("FROM results.plan_years WHERE strategy = 'plan' ORDER BY year")
    first = years.iloc[0]
    sentence = f"That is {first['projects']:,.0f} project{'s' * bool(first['projects'] != 1)}"
    if follow_up := results.store.value(
        "SELECT sum(expected_follow_up) FROM results.work_plan WHERE year = $year", year=int(first["year"])
    ):
        sentence += f", and includes {results.money(follow_up)} for the work that tests are expected to call for"
    if not (highest := years["overspend_chance"].max()) >= 0.005:
        return [f"{sentence}."]
    chance = f"The chance of overspending is {first['overspend_chance']:.0%} in {first['year']}"
    if highest > first["overspend_chance"] + 0.005:
        chance += f", and up to {highest:.0%} later"
    remedy = "; budget.overspend_chance can cap it" * (results.settings.budget.overspend_chance is None)
    return [f"{sentence}. {chance}{remedy}."]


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
        + ("would not get there with any budget." if planned is None else f"needs {rounded_up(results, planned)}.")
    )
