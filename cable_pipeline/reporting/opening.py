"""The decision as the report's first screen and the summary both tell it."""

from dataclasses import dataclass

from cable_pipeline.analysis.findings import joined, plain
from cable_pipeline.reporting.figures import PlanFigures
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.rounding import amount, band, beside, within
from cable_pipeline.reporting.words.money import customers_part, earned_back_sentences
from cable_pipeline.reporting.words.plan import first_year_sentences
from cable_pipeline.reporting.words.totals import schedule_sentences, which_advice
from cable_pipeline.reporting.words.types import policy_headline


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    note: str


def decision_sentences(results: Results) -> list[str]:
    """The first is the headline."""
    schedules, plan = schedule_sentences(results), results.plan
    if plan:
        advice = [*first_year_sentences(results, plan), *earned_back_sentences(results, plan), *schedules]
    else:
        advice = schedules or policy_headline(results)
    return [*advice, *which_advice(results), *_single_asset(results), *_missing_inputs(results)]


def _single_asset(results: Results) -> list[str]:
    return [
        f"The best decision for the asset is to {row.decision} now, at an expected present cost of "
        f"{plain(row.value, 5)} over all its stages."
        for row in results("FROM results.decision_tree WHERE node = 1 AND is_best").itertuples()
    ] + [
        f"At service stress the median life is {within(row.life_years, row.lower, row.upper)} years "
        f"({band(row.life_years, row.lower, row.upper)})."
        for row in results("FROM results.service_life WHERE failed_share = 0.5").itertuples()
    ]


def _missing_inputs(results: Results) -> list[str]:
    """Why there is no work plan, if there is none."""
    if results.plan:
        return []
    lacking = [source for source in ("register", "outages") if source not in results.settings.inputs]
    needs = f"it needs the input{'s' * (len(lacking) > 1)} {joined(lacking)}"
    return [f"There is no work plan by segment: {needs if lacking else 'no segment in service has a hazard'}."]


def key_figures(results: Results) -> list[KeyFigure]:
    if not (plan := results.plan) or not plan.jobs:
        return []
    flow, part = results.cash_flow, customers_part(results)
    cash = f"; on the utility's own cash, {flow.when(flow.break_even(cash_only=True))}"
    return [
        KeyFigure(
            f"Spent in {plan.span}", results.price(plan.spend), f"{amount(flow.present('spend'))} in present value"
        ),
        KeyFigure(
            f"Failure costs avoided by {plan.last_year}",
            results.money(flow.in_plan["avoided_cost"].sum()),
            f"{amount(flow.present('avoided_cost'))} in present value" + f"; {part}" * bool(part),
        ),
        KeyFigure(
            "Whole plan earned back",
            flow.when(flow.break_even()),
            "in present value, against repairing only" + cash * bool(part),
        ),
        KeyFigure(
            f"Failures in {plan.last_year}",
            _change(plan.last_failures, plan.last_idle_failures),
            f"{amount(plan.last_failures)}, against {beside(plan.last_idle_failures, plan.last_failures)} with repairs "
            f"only; {amount(plan.first_idle_failures)} a year now",
        ),
        *_supply(results, plan),
    ]


def _supply(results: Results, plan: PlanFigures) -> list[KeyFigure]:
    """SAIDI, or where the number of customers served is unknown, their minutes without supply."""
    saidi = results.stored("last_reliability").set_index("strategy")["saidi_minutes"]
    if len(saidi):
        name, planned, idle = "SAIDI from cable", saidi["plan"], saidi["no_work"]
    else:
        name, planned, idle = "Customer minutes lost", plan.last_minutes, plan.last_idle_minutes
    if planned is None or not idle:
        return []
    note = f"{amount(planned)} minutes, against {beside(idle, planned)} with repairs only"
    return [KeyFigure(f"{name} in {plan.last_year}", _change(planned, idle), note)]


def _change(planned: float, idle: float) -> str:
    change = 100 * (planned / idle - 1) if idle else 0
    size = f"{abs(change):.0f}" if abs(change) >= 1 else plain(abs(change), 1)
    return f"{size}% {'higher' if change > 0 else 'lower'}"
