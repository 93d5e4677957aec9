"""What other budgets would buy, and the least one that holds failures at today's level."""

from typing import Any

import numpy as np

from cable_pipeline.analysis.planner import Plan, Planner, nothing

_MULTIPLES = (0, 0.25, 0.5, 1, 2, 4)
_PRECISION = 1.02
_MOST_CANDIDATES = 20_000  # beyond this, the other budgets are planned for whole classes


def budget_curve(planner: Planner, budgets: np.ndarray, plan: Plan) -> list[dict[str, Any]]:
    """A row for each budget tried. One that cannot pay for the forced jobs is left out."""
    jobs = planner.jobs
    today = float(jobs.failures(nothing(len(jobs.keys)))[0])
    floor, ceiling = float(planner.committed.max()), float(planner.unlimited_spend.max()) * (1 + 1e-9)
    rough = planner.by_class() if len(planner.candidates) > _MOST_CANDIDATES else planner
    rows: dict[float, dict[str, Any]] = {}

    def add(budget: float, by: Planner, found: Plan) -> None:
        failures, saving = by.jobs.failures(found.schedule), float(by.jobs.saving(found.schedule).sum())
        rows[budget] = {
            "annual_budget": budget, "spend": by.spend_by_year(found.schedule).sum(), "lifecycle_cost": jobs.idle_cost - saving,
            "saving": saving, "failures": failures.sum(), "peak_failures": failures.max(),
            "holds_failures": bool(failures.max() <= today * (1 + 1e-6)), "is_least_that_holds": False,
        }

    def holds(budget: float) -> bool:
        if budget not in rows:
            add(budget, rough, rough.best(np.full(jobs.years, budget), rough=True))
        return rows[budget]["holds_failures"]

    if np.isfinite(budgets[0]) and np.all(budgets == budgets[0]):
        add(float(budgets[0]), planner, plan)
    typical = float(budgets.mean()) if 0 < budgets.mean() < np.inf else ceiling / 8
    for budget in (floor, *(typical * multiple for multiple in _MULTIPLES), ceiling):
        if floor <= budget <= ceiling:
            holds(budget)
    if enough := [budget for budget in rows if holds(budget)]:
        high = min(enough)
        low = max((budget for budget in rows if budget < high), default=high)
        while high > low * _PRECISION and high > ceiling * 1e-4:
            middle = (low + high) / 2
            low, high = (low, middle) if holds(middle) else (middle, high)
        rows[high]["is_least_that_holds"] = True
    return list(rows.values())
