"""SAIFI and SAIDI (IEEE 1366) from the counted cable failures, and the least budgets that meet targets."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.plan.budget_curve import BudgetTrials, Goal
from cable_pipeline.analysis.plan.jobs import Jobs
from cable_pipeline.analysis.plan.planner import Plan, Planner
from cable_pipeline.errors import InputError
from cable_pipeline.policies.budget import Schedule
from cable_pipeline.settings.network import Reliability
from cable_pipeline.warehouse.store import Store

_TOLLS: dict[str, Callable[[Jobs], np.ndarray]] = {
    "saifi": lambda jobs: jobs.customers,
    "saidi_minutes": lambda jobs: jobs.customer_minutes,
}


def customers_served(store: Store, stated: Reliability, jobs: Jobs) -> float | None:
    """None if the indices cannot be given."""
    served = stated.customers_served or store.value("SELECT round(sum(customers), 6) FROM core.network")
    return served if served and jobs.customers.any() else None


def indices(planner: Planner, strategies: dict[str, Schedule], served: float | None) -> list[pd.DataFrame]:
    if not served:
        return []
    jobs, years = planner.jobs, planner.first_year + np.arange(planner.jobs.years)
    return [
        pd.DataFrame(
            {
                "strategy": name,
                "year": years,
                **{index: jobs.failures(plan, toll(jobs)) / served for index, toll in _TOLLS.items()},
                "energy_kwh": jobs.failures(plan, jobs.energy_kwh) if jobs.energy_kwh.any() else np.nan,
            }
        )
        for name, plan in strategies.items()
    ]


def least_budgets(trials: BudgetTrials, plan: Plan, stated: Reliability, served: float | None) -> list[dict[str, Any]]:
    return (
        [row for index in stated.targets for row in _for_target(trials, plan, stated, index, served)] if served else []
    )


def check_targets(stated: Reliability, served: float | None) -> list[Finding]:
    message = (
        "The targets under [reliability] have no effect. Give `customers` in the network model; or give them in the "
        "register, and set reliability.customers_served."
    )
    return [Finding("targets_apply", message)] * bool(stated.targets and not served)


def _for_target(
    trials: BudgetTrials, plan: Plan, stated: Reliability, index: str, served: float
) -> Iterator[dict[str, Any]]:
    planner, target = trials.planner, stated.targets[index]
    from_year, last = max(stated.from_year or 0, planner.first_year), planner.first_year + planner.jobs.years - 1
    if from_year > last:
        raise InputError(
            f"cable.toml, reliability.from_year: the plan ends in {last}, before {from_year}. Raise budget.years."
        )
    goal = Goal(_TOLLS[index], target * served, from_year - planner.first_year)
    found = {
        "plan": trials.confirmed(trials.least_for_plan(goal, trials.spread(plan)), goal),
        "riskiest_first": trials.least_for_riskiest(goal),
    }
    for strategy, trial in found.items():
        yield {
            "measure": index,
            "target": target,
            "from_year": from_year,
            "strategy": strategy,
            "annual_budget": trial.budget if trial else np.nan,
            "worst_year": trials.peak(trial, goal) / served if trial else np.nan,
        }
