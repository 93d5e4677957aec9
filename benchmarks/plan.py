"""The quality of the advice and the plan on simulated networks."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from cable_pipeline.analysis.cases import load_cases
from cable_pipeline.analysis.jobs import load_jobs
from cable_pipeline.analysis.plan import make_planner
from cable_pipeline.analysis.planner import yearly_budgets
from cable_pipeline.simulation.extracts import write_project
from cable_pipeline.simulation.network import simulate_network
from tests.projects import run, workspace


def avoided_failures(folder, seed, segments=6000):
    """True failures in ten years on what each strategy replaces in the first, less those on the new cable."""
    network = simulate_network(segments, seed)
    write_project(folder, network, seed)
    ids = dict(run(folder, until="hazard_fits", quick=False).rows("SELECT segment_key, segment_id FROM core.segments"))
    with workspace(folder, 'policy.actions=["replace"]') as work:
        planner, budgets = make_planner(work.store, work.settings)[0], yearly_budgets(work.settings.budget)
    jobs = planner.jobs
    gain = (network.true_failures(10) - network.replacement_failures(10))[[int(ids[key][1:]) - 1 for key in jobs.keys]]
    schedules = (
        planner.best(budgets).schedule,
        planner.in_order(jobs.age, jobs.past_failures, budgets),
        planner.in_order(jobs.past_failures, jobs.age, budgets),
    )
    return [gain[plan.year == 0].sum() / planner.spend_by_year(plan)[0] for plan in schedules]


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
    alone = load_jobs(picked, 1, 0, most_classes=10**6, most_routes=10**6)
    costs = alone.classes.choices[0][:, alone.of_class] * alone.scale
    advised = classed.classes.policy_action[0, classed.of_class[rows]]
    regret = costs[advised, np.arange(sample)] - costs.min(axis=0)
    return np.mean(advised == alone.classes.policy_action[0, alone.of_class]), regret.sum() / costs.min(axis=0).sum()


def main(*sizes):
    """The advice is checked on the demo's size, and on any others given."""
    with tempfile.TemporaryDirectory() as folder:
        avoided = np.array([avoided_failures(Path(folder) / str(seed), seed) for seed in range(1, 11)])
        for column, name in ((1, "oldest first"), (2, "most failures first")):
            print(
                f"failures avoided for the money, against {name}: "
                f"{np.mean(avoided[:, 0] / avoided[:, column]):.2f} times"
            )
        projects = {"6000": Path(folder) / "1"} | {size: Path(folder) / f"size {size}" for size in sizes}
        for size in sizes:
            write_project(projects[size], simulate_network(int(size), 1), 1)
            run(projects[size], until="hazard_fits")
        for name, project in projects.items():
            print(
                "{} segments: the advice matches solving alone for {:.1%}, at a regret of {:.4%}".format(
                    name, *advice_against_solving_alone(project)
                )
            )
