"""Living 20 years in the simulator: each year a strategy spends the budget on replacement, and the cable fails on.

Every strategy meets the same failures on the cable that it leaves alone. Failures are costed at their true expectation,
which takes most of the chance out of the comparison. What stands at the end is valued at its cost under the true best
policy, so that late work gets its due.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.plan.jobs import load_jobs
from cable_pipeline.analysis.plan.planner import Planner
from cable_pipeline.policies.budget import Schedule
from cable_pipeline.simulation import failures
from cable_pipeline.simulation.network import simulate_network
from cable_pipeline.simulation.world import world_with
from tests.measures.direct import fitted_cases, simulated_settings
from tests.measures.truth import true_cases, true_record

STRATEGIES = ("plan", "true_curves", "most_failures_first", "oldest_first", "repair_only")
YEARS, PLAN_YEARS, BUDGET_PER_KM = 20, 10, 1200


@dataclass(frozen=True)
class PresentCost:
    spent: float  # on work and failures within the years
    afterwards: float

    @property
    def lifecycle(self):
        return self.spent + self.afterwards


def closed_loop(seed, flaws=(), segments=6000, years=YEARS, strategies=STRATEGIES):
    network = simulate_network(segments, seed, world_with(flaws))
    window = network.end + 1, _year_end(network.end, years)
    future = failures.draw_outages(
        network.segments, network.world, window, network.year_factors, np.random.default_rng([seed, 5])
    )
    network = replace(network, outages=pd.concat([network.outages, future], ignore_index=True))
    return {name: _live(network, name, years, np.random.default_rng([seed, 6])) for name in strategies}


def _year_end(day, years_on):
    return (day.astype("datetime64[Y]") + years_on + 1).astype("datetime64[D]") - 1


def _live(network, strategy, years, generator):
    settings, last_day = simulated_settings(actions=["replace"]), _year_end(network.end, years)
    budget, costs, spent = network.segments["length_km"].sum() * BUDGET_PER_KM, settings.costs, 0.0
    for year in range(years):
        rows = _chosen(network, strategy, settings, budget)
        work = _price(network.segments.iloc[rows], settings).sum()
        network = _replaced(network, rows, last_day, generator)
        segments = network.segments
        failure_cost = (costs.failure + costs.failure_per_customer * segments["customers"]) * np.where(
            segments["critical"], costs.critical_factor, 1
        )
        spent += (work + network.true_failures(1) @ failure_cost) / (1 + costs.discount_rate) ** year
        network = replace(network, end=_year_end(network.end, 1))
    jobs = load_jobs(true_cases(network, settings), 1, 1)
    afterwards = jobs.classes.choices[0].min(axis=0)[jobs.of_class] @ jobs.scale
    return PresentCost(spent, afterwards / (1 + costs.discount_rate) ** years)


def _price(segments, settings):
    per_km = {name: settings.for_type(name).costs.replace_per_km for name in segments["cable_type"].cat.categories}
    return (settings.costs.job + segments["length_km"] * segments["cable_type"].map(per_km).astype(float)).to_numpy()


def _chosen(network, strategy, settings, budget):
    """The positions of the segments to replace this year."""
    if strategy == "repair_only":
        return np.zeros(0, int)
    if strategy in ("plan", "true_curves"):
        jobs = load_jobs(
            (fitted_cases if strategy == "plan" else true_cases)(network, settings), PLAN_YEARS, 1, 4000, 60
        )
        budgets, none = np.full(PLAN_YEARS, budget), np.zeros(len(jobs.keys), bool)
        planner = Planner(jobs, budgets, Schedule.empty(len(jobs.keys)), none, none, 0)
        return jobs.keys[planner.best(budgets).schedule.year == 0]
    segments = network.segments.assign(
        failures=true_record(network)[0], age=failures.ages_on(network.segments, network.end)
    )
    order = ["failures", "age"] if strategy == "most_failures_first" else ["age", "failures"]
    ranked = segments[segments["retired_on"].isna() & (segments[order[0]] > 0)].sort_values(order, ascending=False)
    return ranked.index[np.cumsum(_price(ranked, settings)) <= budget].to_numpy()


def _replaced(network, rows, last_day, generator):
    """The pipeline keeps history, so the old cable stays on record as retired."""
    if not len(rows):
        return network
    day, world, segments, outages = network.end + 1, network.world, network.segments.copy(), network.outages
    new = failures.renewed(segments.iloc[rows], world, day, generator)
    segments.loc[rows, "retired_on"] = day
    theirs = failures.draw_outages(new, world, (day, last_day), network.year_factors, generator)
    averted = outages["segment"].isin(rows) & (outages["occurred_on"] >= day)
    return replace(
        network,
        segments=pd.concat([segments, new], ignore_index=True),
        outages=pd.concat(
            [outages[~averted], theirs.assign(segment=theirs["segment"] + len(segments))], ignore_index=True
        ),
    )
