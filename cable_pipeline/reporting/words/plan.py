"""What the plan does in its first year, and what it means for supply."""

import pandas as pd

from cable_pipeline.analysis.findings import counted, joined, plain
from cable_pipeline.analysis.plan.progress import approved_years
from cable_pipeline.reporting.figures import PlanFigures
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.rounding import PRICE_DIGITS, amount, percent, rounded_up
from cable_pipeline.reporting.words.types import type_name

NET_BENEFIT = "Net benefit is a present value over all future years, against no work there in the plan's years."
PLAN_CAVEAT = (
    f"{NET_BENEFIT} Later years hold only the work that can be foreseen today: failures will reorder it and add to it."
)
_TARGETS = {"saifi": "SAIFI at {:g}", "saidi_minutes": "SAIDI at {:g} minutes"}


def first_year_sentences(results: Results, plan: PlanFigures) -> list[str]:
    approval = _approval(results, plan.first_year)
    if not plan.first_jobs:
        return approval or [_no_work(results, plan.first_year)]
    by_action = results.stored("first_year_work")
    work = joined(
        f"{row.action} {f'{row.jobs:,}' if row.Index else counted(row.jobs, 'segment')} "
        f"({plain(row.km, 3 if row.km >= 10 else 2)} km)"
        for row in by_action.itertuples()
    )
    spend = f"spend {results.price(plan.first_spend)} to {work}."
    if approval:
        return [*approval, f"Still to do in {plan.first_year}: {spend}", _on_what(results, plan, by_action)]
    limit = "In" if results.settings.budget.annual else "No budget is set. With no limit, in"
    return [f"{limit} {plan.first_year}, {spend}", _on_what(results, plan, by_action)]


def _no_work(results: Results, year: int) -> str:
    if due := results.store.value("SELECT count(*) FROM results.unfunded"):
        return (
            f"In {year}, plan no work. Work is due on {counted(due, 'segment')}, but it is over the year's budget, or "
            "better left to a later year."
        )
    return f"In {year}, plan no work: no job that is allowed pays for itself yet."


def _on_what(results: Results, plan: PlanFigures, by_action: pd.DataFrame) -> str:
    [main] = results.stored("first_year_target").itertuples()
    ages = f"{main.youngest:.0f}" + f" to {main.oldest:.0f}" * (round(main.oldest) > round(main.youngest))
    parts = dict(zip(by_action["action"].replace("test", "test and follow up"), by_action["cost"], strict=True))
    parts["set them up"] = plan.first_spend - by_action["cost"].sum()
    costs = [f"{amount(cost, PRICE_DIGITS)} to {purpose}" for purpose, cost in parts.items() if cost >= 0.5]
    return (
        f"That is {counted(main.projects, 'project')}{f', with {joined(costs)}' * (len(costs) > 1)}. Of the money, "
        f"{_part(main.type_share)} goes to {type_name(main.cable_type)} segments aged {ages}, and "
        f"{_part(main.failed_share)} to segments that have failed before."
    )


def _part(share: float) -> str:
    return {"0%": "none", "100%": "all"}.get(percent(share), percent(share))


def _approval(results: Results, year: int) -> list[str]:
    """Nothing unless this year is approved."""
    if year not in approved_years(results.store):
        return []
    [(projects, done, cost)] = results.store.execute(
        "SELECT count(*), count(*) FILTER (status = 'done'), coalesce(sum(cost), 0) FROM results.approved_projects "
        "WHERE year = $year",
        year=year,
    )
    changes = results("FROM results.plan_changes WHERE year = $year", year=year)
    counts = joined(f"{change} {count:,}" for change, count in changes.groupby("change").size().items())
    gain = f"a gain of {results.money(changes['gain'].sum())} in present value over all future years"
    return [
        f"The approved plan for {year} has {counted(projects, 'project')} for {results.price(cost)}, with {done:,} "
        "done.",
        f"The latest records say to {counts}, for {gain}." if counts else "The latest records call for no change.",
    ]


def follow_up_sentences(results: Results, plan: PlanFigures) -> list[str]:
    follow_up = results.store.value(
        "SELECT sum(expected_follow_up) FROM results.work_plan WHERE year = $year", year=plan.first_year
    )
    sentences = [
        f"The spend in {plan.first_year} includes {results.money(follow_up or 0)} for the work that tests are expected "
        "to call for."
    ] * bool(follow_up)
    chances = results("FROM results.plan_years WHERE strategy = 'plan' ORDER BY year")["overspend_chance"]
    if chances.max() >= 0.005:
        later = f", and up to {percent(chances.max())} later" * bool(chances.max() > chances[0] + 0.005)
        remedy = "; budget.overspend_chance can cap it" * (results.settings.budget.overspend_chance is None)
        sentences.append(
            "Tests may call for more work than expected. The chance of going over the budget, by however little, is "
            f"{percent(chances[0])} in {plan.first_year}{later}{remedy}."
        )
    return sentences


def reliability_sentences(results: Results) -> list[str]:
    last = results.stored("last_reliability").set_index("strategy")
    if last.empty:
        return []
    plan, idle = last.loc["plan"], last.loc["no_work"]
    return [
        f"In {plan['year']:.0f} cable failures under the plan add {plain(plan['saidi_minutes'])} minutes to SAIDI and "
        f"{plain(plan['saifi'])} to SAIFI, against {plain(idle['saidi_minutes'])} and {plain(idle['saifi'])} with "
        "repairs only."
    ]


def target_sentences(results: Results) -> list[str]:
    sentences = []
    for (index, target, year), rows in results("FROM results.reliability_targets").groupby(
        ["measure", "target", "from_year"]
    ):
        goal = f"{_TARGETS[index].format(target)} from {year}"
        budgets = rows.set_index("strategy")["annual_budget"].dropna()
        sentences.append(_least_budget(results, goal, budgets.get("plan"), budgets.get("riskiest_first")))
    return sentences


def _least_budget(results: Results, goal: str, planned: float | None, riskiest: float | None) -> str:
    if planned == 0:
        return f"Holding {goal} takes no work."
    if planned is not None and (riskiest is None or planned <= riskiest):
        return f"Holding {goal} takes {results.price(rounded_up(planned))} a year."
    if riskiest is None:
        return f"No budget holds {goal} with the work that is open."
    needs = "would not get there with any budget" if planned is None else f"needs {results.price(rounded_up(planned))}"
    return (
        f"Holding {goal} takes {results.price(rounded_up(riskiest))} a year, if that replaces the cable that adds most "
        f"to it. The plan puts savings first, and {needs}."
    )
