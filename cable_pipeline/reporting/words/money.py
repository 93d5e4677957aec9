"""What is spent and avoided, when it is earned back, and the lifetime figures with their horizons and baselines."""

from cable_pipeline.analysis.findings import plain
from cable_pipeline.reporting.figures import PlanFigures
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.rounding import ESTIMATE_DIGITS, amount, band, percent, supported_digits


def earned_back_sentences(results: Results, plan: PlanFigures) -> list[str]:
    """Of the first year's work alone."""
    if not plan.first_jobs:
        return []
    flow, rate = results.cash_flow, plain(100 * results.settings.costs.discount_rate, 3)
    sentence = (
        f"Against repairing only, at a discount rate of {rate}%, the work of {plan.first_year} "
        f"{flow.verdict(flow.first_year_break_even())}"
    )
    if not flow.lost_supply_share:
        return [f"{sentence}."]
    own_cash = flow.when(flow.first_year_break_even(cash_only=True))
    return [f"{sentence} if the customers' lost supply counts as a cost, and {own_cash} on the utility's own cash."]


def cash_sentence(results: Results, plan: PlanFigures) -> str:
    flow = results.cash_flow
    lost_supply = f" Of what it avoids, {percent(flow.lost_supply_share)} is the customers' lost supply, and not cash."
    return (
        f"In {plan.span} the plan spends {results.price(plan.spend)} and avoids failures that would cost "
        f"{results.money(flow.in_plan['avoided_cost'].sum())}; in present value, {amount(flow.present('spend'))} and "
        f"{amount(flow.present('avoided_cost'))}.{lost_supply * bool(flow.lost_supply_share)}"
    )


def plan_saving_sentence(results: Results) -> str:
    saving = results.headline["plan_saving"]
    return (
        f"Over all future years, the plan {'saves' if saving >= 0 else 'loses'} {results.money(abs(saving))} in "
        f"present value, against putting all work off until {results.store.note('work_resumes_in')}."
    )


def policy_saving_sentences(results: Results) -> list[str]:
    if (saving := results.headline["policy_saving_per_year"]) is None:
        return []
    repairing = results.store.value(
        "SELECT sum(levelized_per_year) FROM results.policy_costs WHERE variant = 'repair_only'"
    )
    if saving < 0.5:
        return [
            f"Repairing only is the policy of least cost. Levelized over all future years, it costs "
            f"{results.money(repairing)} a year."
        ]
    digits, spread = ESTIMATE_DIGITS, ""
    for row in results(
        "FROM results.uncertainty WHERE cable_type IS NULL AND quantity = 'saving_per_year'"
    ).itertuples():
        digits, spread = (
            supported_digits(saving, row.p05, row.p95),
            f" (90% of draws: {band(saving, row.p05, row.p95)})",
        )
    return [
        f"Levelized over all future years, and so not as any year's cash, the best policy with no budget limit saves "
        f"{results.money(saving, digits)} a year{spread} of the {amount(repairing)} that repairing only for ever costs."
    ]
