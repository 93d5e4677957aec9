"""How far to trust the answer: what is least sure, what that does to break-even, and how the method has done."""

from cable_pipeline.analysis.findings import counted
from cable_pipeline.reporting.figures import PlanFigures
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.rounding import band, percent, within

_INPUTS = {
    "hazard_fit": "how often cable of each type and age fails",
    "extrapolation": "how fast failures rise beyond the oldest ages on record",
    "failure_history": "how much a past failure says about the next",
    "expert_factors": "the experts' figures for how stress and degradation speed up failures",
    "failure_cost": "what a failure costs",
    "work_cost": "what the work costs",
    "customer_cost": "what lost supply is worth",
    "replacement_cost": "what replacing costs",
    "test_cost": "what a test costs",
    "test_accuracy": "how accurate a test is",
    "discount_rate": "the discount rate",
    "repeat_rate": "how often a repair soon fails again",
    "steady_rate": "how often cable fails before it wears out",
    "onset": "the age at which cable starts to wear out",
    "doubling_time": "how fast cable wears out",
    "extrapolate_years": "how long failures go on rising beyond the oldest ages on record",
    "failure_acceleration": "how much a past failure says about the next",
}


def trust_sentences(results: Results) -> list[str]:
    if results.store.value("SELECT NOT arg_max(is_within_band, fitted_until) FROM results.backtest_cut_offs"):
        return [f"Least sure: the forecast. {_backtest(results)[0]}", *_range(results), *_firmness(results)]
    return [*_least_sure(results), *_range(results), *_backtest(results), *_firmness(results)]


def _least_sure(results: Results) -> list[str]:
    """By the value of information where the draws give it, and otherwise by regret."""
    worths = results("FROM results.value_of_information WHERE inputs <> 'all' ORDER BY present_value DESC, inputs")
    if len(worths) and worths["present_value"][0] > 0:
        group = worths["inputs"][0]
        return [f"Least sure: {_in_words(group)}.{_if_prices_are_worse(results, group)}"]
    return [f"Least sure: {name}. No other input costs more if it is wrong." for name in most_regretted(results)[:1]]


def _if_prices_are_worse(results: Results, group: str) -> str:
    spread, flow = results.settings.uncertainty.cost_spread, results.cash_flow
    changes = {"work_cost": f"{percent(spread - 1)} more", "failure_cost": f"{percent(1 - 1 / spread)} less"}
    return f" At {changes[group]}, the plan {flow.verdict(flow.break_even(1 / spread))}." if group in changes else ""


def most_regretted(results: Results) -> list[str]:
    ranking = results("FROM results.sensitivity_ranking WHERE regret_per_year > 0 ORDER BY rank")
    return [_in_words(name) for name in ranking["parameter"]]


def _in_words(name: str) -> str:
    return _INPUTS.get(name, name.replace("_", " "))


def _range(results: Results) -> list[str]:
    if not (plan := results.plan):
        return forecast_sentences(results)
    years = plan.last_year - plan.first_year + 1
    rows = results("FROM results.forecast WHERE cable_type IS NULL ORDER BY year LIMIT $years", years=years)
    disagrees = "SELECT count(*) FROM quality.warnings WHERE check_name = 'plan_agrees_with_the_forecast'"
    if rows.empty or results.store.value(disagrees):  # the band would then be that of other figures than the plan's
        return []
    last = rows.iloc[-1]
    expected, lower, upper = last["cumulative_failures"], last["cumulative_lower"], last["cumulative_upper"]
    sentence = (
        f"With repairs only, expect {_failures(expected, lower, upper)} by the end of {last['year']} "
        f"({results.settings.hazard.confidence:.0%} range: {band(expected, lower, upper)})."
    )
    return [sentence + _break_even_range(results, plan, lower / expected, upper / expected) if expected else sentence]


def _failures(expected: float, lower: float, upper: float) -> str:
    count = within(expected, lower, upper)
    return f"{count} failure{'s' * (count != '1')}"


def _break_even_range(results: Results, plan: PlanFigures, low: float, high: float) -> str:
    if not plan.jobs:
        return ""
    flow = results.cash_flow
    soonest, latest = flow.break_even(high), flow.break_even(low)
    if not soonest:
        return f" Even at the top of that range the plan {flow.verdict(None)}."
    if soonest == latest:
        return f" Anywhere in that range the plan is earned back in {soonest}."
    return (
        f" The more that would fail, the sooner the plan is earned back: in {soonest} at the top of that range, and "
        f"{flow.when(latest)} at the bottom."
    )


def forecast_sentences(results: Results) -> list[str]:
    rows = results("FROM results.forecast WHERE cable_type IS NULL ORDER BY year")
    if rows.empty:
        return []
    first, last = rows.iloc[0], rows.iloc[-1]
    now, then = (row[["expected_failures", "lower", "upper"]] for row in (first, last))
    later = f", and {within(*then)} in {last['year']} ({band(*then)})" * (len(rows) > 1)
    return [
        f"With no planned work, expect {_failures(*now)} in {first['year']} "
        f"({results.settings.hazard.confidence:.0%} range: {band(*now)}){later}."
    ]


def _backtest(results: Results) -> list[str]:
    trials = results("FROM results.backtest_cut_offs ORDER BY fitted_until DESC")
    if trials.empty:
        return []
    last = trials.iloc[0]
    held = f" It was within its range in {trials['is_within_band'].sum()} of {len(trials)} such trials." * (
        len(trials) > 1
    )
    return [
        f"Tried on the records to {last['fitted_until']:%Y}, the method forecast {last['expected_failures']:,.0f} "
        f"failures ({last['lower']:,.0f} to {last['upper']:,.0f}) by {last['judged_until']:%Y}, and "
        f"{last['observed_failures']:,.0f} came.{held}"
    ]


def _firmness(results: Results) -> list[str]:
    year = results.plan.first_year if results.plan else 0
    firm = results.store.value(
        "SELECT avg(share_worthwhile) FROM results.action_confidence WHERE year = $year", year=year
    )
    if firm is None:
        return []
    draws = counted(results.settings.uncertainty.draws, "simulation")
    return [f"The average job of {year} beats waiting in {percent(firm)} of {draws} with other likely inputs."]
