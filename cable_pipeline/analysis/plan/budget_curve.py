"""What other budgets would buy, and the least one that holds failures at today's level."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cable_pipeline.analysis.plan.planner import Plan, Planner
from cable_pipeline.policies.budget import Schedule
from cable_pipeline.policies.options import REPLACING

_MULTIPLES = (0, 0.25, 0.5, 1, 2, 4)
_PRECISION = 1.02
_MOST_CANDIDATES = 20_000  # beyond this, the other budgets are planned for lots of like segments
_LOTS_A_BUDGET = 100

_Row = dict[str, Any]


def budget_curve(planner: Planner, plan: Plan) -> list[_Row]:
    """A row for each budget tried. One that cannot pay for the forced jobs is left out."""
    budgets, today = planner.budgets, planner.jobs.idle_failures[0]
    floor, ceiling = float(planner.committed.max()), float(planner.unlimited_spend.max()) * (1 + 1e-9)
    typical = float(budgets.mean()) if 0 < budgets.mean() < np.inf else ceiling / 8
    coarse = planner.in_lots(typical / _LOTS_A_BUDGET) if len(planner.candidates) > _MOST_CANDIDATES else planner
    jobs = coarse.jobs
    avoided = (jobs.classes.idle_failures[-1] - jobs.classes.failures[-1, 0, REPLACING])[jobs.of_class] * jobs.risk
    riskiest = coarse.ranking(avoided / jobs.price[REPLACING], jobs.age)

    def row(own: Planner, budget: float, chosen: Schedule, strategy: str) -> _Row:
        peak = own.jobs.failures(chosen).max()
        holds = {"peak_failures": peak, "holds_failures": bool(peak <= today * (1 + 1e-6))}
        return {"strategy": strategy, "annual_budget": budget, **own.totals(chosen), **holds}

    def planned(budget: float) -> _Row:
        return row(coarse, budget, coarse.best(np.full(jobs.years, budget), rough=True).schedule, "plan")

    def riskiest_first(budget: float) -> _Row:
        return row(coarse, budget, coarse.in_order(riskiest, np.full(jobs.years, budget)), "riskiest_first")

    rows = {}
    if np.isfinite(budgets[0]) and np.all(budgets == budgets[0]):
        rows[float(budgets[0])] = row(planner, float(budgets[0]), plan.schedule, "plan")
    for budget in (floor, *(typical * multiple for multiple in _MULTIPLES), ceiling):
        if floor <= budget <= ceiling and budget not in rows:
            rows[budget] = planned(budget)
    # The plan does only work that pays, which may never be enough. So replacing the riskiest cable is tried as well.
    least = _least(riskiest_first, floor, riskiest_first(floor + 1.01 * float(jobs.price[REPLACING].sum())))
    if enough := [budget for budget, own in rows.items() if own["holds_failures"]]:
        short = max((budget for budget in rows if budget < min(enough)), default=floor)
        if short < least["annual_budget"] or min(enough) == floor or not least["holds_failures"]:
            least = min(_least(planned, short, rows[min(enough)]), least, key=_budget_that_holds)
    curve = [*rows.values(), *[least] * (least["holds_failures"] and least not in rows.values())]
    return [{**own, "is_least_that_holds": own is least and own["holds_failures"]} for own in curve]


def _least(at: Callable[[float], _Row], low: float, high: _Row) -> _Row:
    """Bisect between a budget that does not hold failures level and the row of one that may."""
    low = max(low, high["annual_budget"] * 1e-6)
    while high["holds_failures"] and high["annual_budget"] > low * _PRECISION:
        middle = at(float(np.sqrt(low * high["annual_budget"])))
        low, high = (low, middle) if middle["holds_failures"] else (middle["annual_budget"], high)
    return high


def _budget_that_holds(row: _Row) -> float:
    return row["annual_budget"] if row["holds_failures"] else np.inf
