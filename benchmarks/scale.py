"""A first run, an unchanged night and a new budget, each beside a bare DuckDB load and join of the same files."""

import multiprocessing
import re
import shutil
import tempfile
import tomllib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median

import duckdb

from benchmarks.command import Cost, combined, measured
from benchmarks.timing import best_of
from cable_pipeline import bundled

OTHER_INPUTS = re.compile(
    r"\[(inputs\.(gis|network|diagnostics|evidence)|scenarios\.\w+\.\w+|policy\.own\.\w+)\]\n(\w.*\n)+"
)
_SIZES = ("demo", "100000", "1000000", "5000000")
_ROUNDS = 5
_PARTS = {  # the rows of docs/performance.md, each with the stage that begins it; within one, stages may overlap
    "Start-up": "start-up",
    "Reading and validating": "raw_gis",
    "History, linking and life data": "extract_history",
    "Fits": "hazard_fits",
    "Backtest, policies, plan and draws": "backtest",
    "Publishing": "published",
}


@dataclass(frozen=True)
class Round:
    bare_seconds: float
    first: Cost
    unchanged: Cost
    new_budget: Cost


def bare_load_and_join(folder, names):
    with duckdb.connect() as connection:
        for name in names:
            connection.execute(f"CREATE TABLE {name} AS FROM read_csv(?)", [str(folder / f"{name}.csv")])
        joins = "".join(
            f' LEFT JOIN {name} ON {name}.segment_id = register."Asset ID"'
            for name in names
            if name in ("gis", "network")
        )
        connection.execute(f'CREATE TABLE joined AS FROM register LEFT JOIN outages USING ("Asset ID"){joins}')


def one_round(folder):
    settings = tomllib.loads((folder / "cable.toml").read_text())
    for made in (".state", "output"):
        shutil.rmtree(folder / made, ignore_errors=True)
    # In a process of its own, since a child's peak memory is never below that of its parent.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        bare, _ = apart.submit(best_of, 3, partial(bare_load_and_join, folder, list(settings["inputs"]))).result()
    first, unchanged = measured("run", folder), measured("run", folder)
    new_budget = measured("run", folder, "--set", f"budget.annual={0.8 * settings['budget']['annual']}")
    return Round(bare, first, unchanged, new_budget)


def _part(run, first, following):
    names = list(run.stages)
    costs = list(run.stages.values())[names.index(first) : following and names.index(following)]
    seconds, processor_seconds = sum(cost.seconds for cost in costs), sum(cost.processor_seconds for cost in costs)
    return Cost(seconds, processor_seconds, max(cost.peak_gb for cost in costs))


def report(rounds):
    """Each ratio is taken within its round."""
    for title, stages in zip(_PARTS, pairwise([*_PARTS.values(), None]), strict=True):
        print(f"    {title:36}{combined(median, [_part(own.first, *stages) for own in rounds])}")
    times = [own.first.seconds / own.bare_seconds for own in rounds]
    print(f"  {'Bare load and join':38}{median(own.bare_seconds for own in rounds):7.2f} s")
    print(
        f"  {'First run':38}{combined(median, [own.first for own in rounds])}: "
        f"{median(times):.0f} times the bare load and join ({min(times):.0f} to {max(times):.0f})"
    )
    for title, name in (("Unchanged night", "unchanged"), ("New budget", "new_budget")):
        share = median(getattr(own, name).seconds / own.first.seconds for own in rounds)
        print(
            f"  {title:38}{combined(median, [getattr(own, name) for own in rounds])}: {share:.0%} of the first run",
            flush=True,
        )


def main(*words):
    """Takes sizes, `demo`, `rounds=N`, and `two-files` to leave out all but the register and the outages."""
    rounds = next((int(word.removeprefix("rounds=")) for word in words if word.startswith("rounds=")), _ROUNDS)
    for size in [word for word in words if word != "two-files" and not word.startswith("rounds=")] or _SIZES:
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            if size == "demo":
                bundled.copy_example("demo", folder)
            else:
                measured("simulate", folder, "--segments", size)
                if "two-files" in words:
                    (folder / "cable.toml").write_text(OTHER_INPUTS.sub("", (folder / "cable.toml").read_text()))
            print(
                f"\n{'The demo' if size == 'demo' else f'{int(size):,} segments'}, by the median of {rounds}",
                flush=True,
            )
            report([one_round(folder) for _ in range(rounds)])
    print(f"\n--help: {min(measured('--help').seconds for _ in range(5)):.2f} s")
