"""The decision as the report's first screen and the summary both tell it."""

from dataclasses import dataclass

from cable_pipeline.analysis.findings import counted, joined, plain
from cable_pipeline.reporting.figures import PlanFigures
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.rounding import amount, band, beside, percent, within
from cable_pipeline.reporting.words.money import earned_back_sentences
from cable_pipeline.reporting.words.plan import first_year_sentences
from cable_pipeline.reporting.words.totals import schedule_sentences, which_advice
from cable_pipeline.reporting.words.types import policy_headline, type_name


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
    return [*advice, *which_advice(results), *_units(results), *_single_asset(results), *_missing_inputs(results)]


def _units(results: Results) -> list[str]:
    return [
        f"{type_name(row.cable_type, capital=True)}: {row.description}."
        + f" Of its {row.units:,.0f} units in service, {row.units_due:,.0f} are that old." * bool(row.units_due)
        for row in results("FROM results.unit_replacement ORDER BY units_due * replace_cost DESC, 1").itertuples()
    ]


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
    flow, next_year = results.cash_flow, plan.last_year + 1
    not_cash = f"; {percent(flow.lost_supply_share)} is lost supply, not cash"
    own_cash = f", with lost supply as a cost; {flow.when(flow.break_even(cash_only=True))} on the utility's own cash"
    return [
        KeyFigure(
            f"Spent in {plan.span}",
            results.price(plan.spend),
            f"{amount(flow.present('spend'))} in present value, on the work that can be foreseen today",
        ),
        KeyFigure(
            f"Failure costs avoided by {plan.last_year}",
            results.money(flow.in_plan["avoided_cost"].sum()),
            f"{amount(flow.present('avoided_cost'))} in present value{not_cash * bool(flow.lost_supply_share)}; "
            f"{amount(flow.years['avoided_cost'][next_year])} more in {next_year}",
        ),
        KeyFigure(
            f"{counted(len(flow.in_plan), 'year')} of work, earned back",
            flow.when(flow.break_even()),
            "against repairing only" + own_cash * bool(flow.lost_supply_share),
        ),
        _compared(
            f"Failures in {plan.last_year}",
            plan.last_failures,
            plan.last_idle_failures,
            f"; it is {amount(plan.first_idle_failures)} a year today",
        ),
        *_supply(results, plan),
    ]


def _supply(results: Results, plan: PlanFigures) -> list[KeyFigure]:
    """SAIDI, or where the number of customers served is unknown, their minutes without supply."""
    saidi = results.stored("last_reliability").set_index("strategy")["saidi_minutes"]
    if len(saidi):
        meaning = "; a customer's time off supply, from cable"
        return [_compared(f"SAIDI in {plan.last_year}", saidi["plan"], saidi["no_work"], meaning, " minutes")]
    if plan.last_minutes is None or plan.last_idle_minutes is None:
        return []
    return [_compared(f"Customer minutes lost in {plan.last_year}", plan.last_minutes, plan.last_idle_minutes)]


def _compared(label: str, planned: float, idle: float, remark: str = "", unit: str = "") -> KeyFigure:
    change = planned / idle - 1 if idle else 0.0
    note = (
        f"{percent(abs(change))} {'more' if change > 0 else 'less'} than the {beside(idle, planned)} of repairing only"
    )
    return KeyFigure(label, amount(planned) + unit, note + remark)
