"""How far the headline savings move when a month of records is added."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.plan.jobs import load_jobs
from cable_pipeline.analysis.plan.planner import Planner
from cable_pipeline.policies.batch import Batch
from cable_pipeline.policies.budget import Schedule
from cable_pipeline.policies.portfolio import Portfolio
from cable_pipeline.simulation.network import simulate_network
from tests.measures.closed_loop import BUDGET_PER_KM, PLAN_YEARS
from tests.measures.direct import fitted_cases, simulated_settings


def monthly_savings(seed, months=24, segments=6000):
    """By month: the yearly saving of the best policy, and the present value that the plan saves."""
    network, settings = simulate_network(segments, seed), simulated_settings()
    budgets = np.full(PLAN_YEARS, network.segments["length_km"].sum() * BUDGET_PER_KM)
    ends = (network.end.astype("datetime64[M]") + 1 - np.arange(months + 1)[::-1]).astype("datetime64[D]") - 1
    rows = []
    for end in ends:
        cases = fitted_cases(replace(network, end=end), settings)
        jobs = load_jobs(cases, PLAN_YEARS, 1, 4000, 60)
        none = np.zeros(len(jobs.keys), bool)
        planner = Planner(jobs, budgets, Schedule.empty(len(jobs.keys)), none, none, 0)
        rows.append(
            {"policy": sum(map(_yearly_saving, cases)), "plan": jobs.saving(planner.best(budgets).schedule).sum()}
        )
    return pd.DataFrame(rows, ends)


def _yearly_saving(case):
    batch = Batch([case.model], case.oldest)
    repairing, best = (Portfolio(batch, case.classes, 1e-6).solve(name) for name in ("repair_only", "with_testing"))
    return case.levelized(repairing.present_value - best.present_value).item()
