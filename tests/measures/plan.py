"""The quality of the advice and the plan on simulated networks."""

from dataclasses import replace

import numpy as np

from cable_pipeline.analysis.plan.constraints import make_planner
from cable_pipeline.analysis.plan.jobs import load_jobs
from cable_pipeline.analysis.policies.cases import load_cases
from cable_pipeline.simulation.extracts import write_project
from cable_pipeline.simulation.failures import true_size
from cable_pipeline.simulation.network import simulate_network
from cable_pipeline.simulation.world import NEW_CABLE
from tests.projects import run, workspace

ONE_FAILURE_COST = "costs.failure=18500", "costs.failure_per_customer=0", "costs.critical_factor=1"


def _failures_of_new_cable(network, years):
    """Those truly expected on each segment's route."""
    size = true_size(network.segments.assign(frailty=1.0), network.world)
    return size * network.world.hazards[NEW_CABLE].cumulative(years)


def avoided_failures(folder, seed, *overrides, segments=6000):
    """For the plan, oldest first and most failures first: what the first year's replacements avoid for the money.

    That is the true failures in ten years on the old cable less those on the new, and then the same in failure costs.
    """
    network = simulate_network(segments, seed)
    if not (folder / "cable.toml").exists():
        write_project(folder, network, seed)
        run(folder, until="learned_tests", quick=False)
    with workspace(folder, 'policy.actions=["replace"]', *overrides) as work:
        planner = make_planner(work.store, work.settings)[0]
        ids = dict(work.store.execute("SELECT segment_key, segment_id FROM core.segments"))
    jobs, budgets = planner.jobs, planner.budgets
    gain = (network.true_failures(10) - _failures_of_new_cable(network, 10))[
        [int(ids[key][1:]) - 1 for key in jobs.keys]
    ]
    schedules = (planner.best(budgets).schedule, *planner.rules_of_thumb(budgets).values())
    return np.array(
        [
            [amount[plan.year == 0].sum() / planner.spend_by_year(plan)[0] for plan in schedules]
            for amount in (gain, gain * jobs.failure_cost)
        ]
    )


def mean_ratios(folder, *overrides, seeds=range(1, 11)):
    """By failures and their cost: what the plan avoids over what each rule of thumb does, on average over networks."""
    avoided = np.array([avoided_failures(folder / str(seed), seed, *overrides) for seed in seeds])
    return np.mean(avoided[..., :1] / avoided[..., 1:], axis=0)


def advice_against_solving_alone(folder, sample=500, **fineness):
    """The share of sampled segments whose class gets their own best action, and the regret as a share of their cost."""
    with workspace(folder) as work:
        cases = load_cases(work.store, work.settings)
    classed = load_jobs(cases, 1, 0, **fineness)
    rows = np.sort(np.random.default_rng(1).choice(len(classed.keys), sample, replace=False))
    picked = [
        replace(case, keys=case.keys[own], stock=case.stock[own])
        for case in cases
        if (own := np.isin(case.keys, classed.keys[rows])).any()
    ]
    alone = load_jobs(picked, 1, 0, most_classes=10**6, most_renewed=10**6)
    costs = alone.classes.choices[0][:, alone.of_class] * alone.scale
    advised = classed.classes.policy_action[0, classed.of_class[rows]]
    regret = costs[advised, np.arange(sample)] - costs.min(axis=0)
    return np.mean(advised == alone.classes.policy_action[0, alone.of_class]), regret.sum() / costs.min(axis=0).sum()
