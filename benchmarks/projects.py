"""The projects beside HiGHS and beside grouping afterwards; and what tracing and bundling add to a run."""

import itertools
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.command import measured
from cable_pipeline import bundled
from cable_pipeline.analysis.plan.constraints import make_planner
from cable_pipeline.simulation.extracts import write_project
from cable_pipeline.simulation.network import simulate_network
from cable_pipeline.simulation.supply import add_supply
from tests.measures.projects import SHAPES, SMALL_CASES, against_highs, grouped_afterwards
from tests.projects import run, workspace

_OUR_STAGES = ("fault_tracing", "policies", "plan_progress", "work_plan", "scenarios", "published")


def small_cases(seeds=8):
    cases = itertools.product(range(seeds), SHAPES, SMALL_CASES)
    saving, best, bound = np.array(
        [against_highs(100 + at, shape, limited) for at, (_, shape, limited) in enumerate(cases)]
    ).T
    short = (best - saving) / np.maximum(np.abs(best), 1e-9)
    print(
        f"{len(short)} cases of 12 segments: at worst {short.max():.2%} short of HiGHS's best, {short.mean():.3%} on "
        f"average; the bound holds in {np.count_nonzero(best <= bound + 1e-9)}"
    )


def demo():
    with tempfile.TemporaryDirectory() as temporary:
        bundled.copy_example("demo", folder := Path(temporary))
        run(folder, until="segment_risk", quick=False)
        for fee, *more in ((2000,), (5000,), (10_000,), (20_000,), (10_000, "budget.most_project_km=0.6")):
            with workspace(folder, f"costs.per_project={fee}", *more) as work:
                planner = make_planner(work.store, work.settings)[0]
            start = time.process_time()
            plan = planner.best(planner.budgets)
            seconds, saving = time.process_time() - start, planner.saving(plan.schedule)
            print(
                f"The demo at {fee:,} a project {more or ''}: {len(plan.schedule.leaders)} projects save "
                f"{saving:,.0f}, {1 - saving / plan.saving_bound:.2%} under the bound, in {seconds:.1f} s of "
                f"processor time; grouping afterwards saves {grouped_afterwards(planner):,.0f}",
                flush=True,
            )


def added_time(segments):
    """One network as `simulate` writes it, and then with loads, devices, a fee and a cap on overspending.

    The plain run searches the network for flaws too, so the baseline is that run without its stage `fault_tracing`.
    """
    with tempfile.TemporaryDirectory() as temporary:
        plain, supplied, runs = Path(temporary) / "plain", Path(temporary) / "supplied", []
        write_project(plain, simulate_network(segments, 1), 1)
        add_supply(shutil.copytree(plain, supplied), 1)
        for folder in (plain, supplied):
            cost = measured("run", folder, "--set", "operations.workers=1")  # so that no two stages overlap
            stages = {name: own.processor_seconds for name, own in cost.stages.items()}
            runs.append(stages)
            ours = ", ".join(f"{name} {stages[name]:.1f} s" for name in _OUR_STAGES)
            print(f"{segments:,} segments, {folder.name}: {cost}; {ours}", flush=True)
            shutil.rmtree(folder)
    runs[0]["fault_tracing"] = 0
    added = sum(runs[1][name] - runs[0][name] for name in _OUR_STAGES)
    print(f"Those stages add {added:.1f} s, or {added / sum(runs[0].values()):.1%} of the baseline")


def main(*words):
    """Takes `small`, `demo`, and numbers of segments."""
    for word in words or ("small", "demo", "1000000"):
        {"small": small_cases, "demo": demo}.get(word, lambda word=word: added_time(int(word)))()
