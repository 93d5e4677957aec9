"""What other budgets would buy, and the least one that holds failures at today's level."""

from typing import Any

import numpy as np

from cable_pipeline.analysis.planner import Plan, Planner, nothing
from cable_pipeline.policies.budget import Schedule
from cable_pipeline.policies.options import JOBS

_MULTIPLES = (0, 0.25, 0.5, 1, 2, 4)
_PRECISION = 1.02
_MOST_CANDIDATES = 20_000  # beyond this, the other budgets are planned for whole classes


def budget_curve(planner: Planner, budgets: np.ndarray, plan: Plan) -> list[dict[str, Any]]:
    """A row for each budget tried. One that cannot pay for the forced jobs is left out."""
    floor, ceiling = float(planner.committed.max()), float(planner.unlimited_spend.max()) * (1 + 1e-9)
    coarse = planner.by_class() if len(planner.candidates) > _MOST_CANDIDATES else planner
    rows = {}
    if np.isfinite(budgets[0]) and np.all(budgets == budgets[0]):
        rows[float(budgets[0])] = _row(planner, float(budgets[0]), plan.schedule, "plan")
    typical = float(budgets.mean()) if 0 < budgets.mean() < np.inf else ceiling / 8
    for budget in (floor, *(typical * multiple for multiple in _MULTIPLES), ceiling):
        if floor <= budget <= ceiling and budget not in rows:
            rows[budget] = _row(coarse, budget, coarse.best(np.full(len(budgets), budget), rough=True).schedule, "plan")
    curve = [*rows.values(), *_holding_failures(coarse, floor)]
    least = min((row for row in curve if row["holds_failures"]), key=lambda row: row["annual_budget"], default=None)
    return [{**row, "is_least_that_holds": row is least} for row in curve if row["strategy"] == "plan" or row is least]


def _holding_failures(planner: Planner, floor: float) -> list[dict[str, Any]]:
    """The plan does only work that pays, which may never be enough. This replaces whatever avoids most failures."""
    jobs, replace = planner.jobs, JOBS.index("replace")
    avoided = (jobs.classes.idle_failures[-1] - jobs.classes.failures[-1, 0, replace])[jobs.of_class] * jobs.risk
    priority = avoided / jobs.price[replace]

    def at(budget: float) -> dict[str, Any]:
        return _row(
            planner, budget, planner.in_order(priority, jobs.age, np.full(jobs.years, budget)), "riskiest_first"
        )

    high = at(floor + 1.01 * float(jobs.price[replace].sum()))
    low = max(floor, high["annual_budget"] * 1e-6)
    while high["holds_failures"] and high["annual_budget"] > low * _PRECISION:
        middle = at(float(np.sqrt(low * high["annual_budget"])))
        low, high = (low, middle) if middle["holds_failures"] else (middle["annual_budget"], high)
    return [high]


def _row(planner: Planner, budget: float, chosen: Schedule, strategy: str) -> dict[str, Any]:
    jobs = planner.jobs
    failures, saving = jobs.failures(chosen), float(jobs.saving(chosen).sum())
    return {
        "strategy": strategy,
        "annual_budget": budget,
        "spend": planner.spend_by_year(chosen).sum(),
        "lifecycle_cost": jobs.idle_cost - saving,
        "saving": saving,
        "failures": failures.sum(),
        "peak_failures": failures.max(),
        "holds_failures": bool(failures.max() <= jobs.failures(nothing(len(jobs.keys)))[0] * (1 + 1e-6)),
    }
