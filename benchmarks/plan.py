"""The quality of the advice and the plan on simulated networks."""

import tempfile
from pathlib import Path

from cable_pipeline.simulation.extracts import write_project
from cable_pipeline.simulation.network import simulate_network
from tests.measures.plan import ONE_FAILURE_COST, advice_against_solving_alone, mean_ratios
from tests.projects import run


def main(*sizes):
    """The advice is checked on the demo's size, and on any others given."""
    with tempfile.TemporaryDirectory() as folder:
        for prices, overrides in (("every failure at one cost", ONE_FAILURE_COST), ("the demo's costs", ())):
            ratios = mean_ratios(Path(folder), *overrides)
            for what, (oldest, most_failures) in zip(("failures", "failure cost"), ratios, strict=True):
                print(
                    f"{prices}, {what} avoided for the money: {oldest:.2f} times oldest first, "
                    f"{most_failures:.2f} times most failures first"
                )
        projects = {"6000": Path(folder) / "1"} | {size: Path(folder) / f"size {size}" for size in sizes}
        for size in sizes:
            write_project(projects[size], simulate_network(int(size), 1), 1)
            run(projects[size], until="learned_tests")
        for name, project in projects.items():
            print(
                "{} segments: the advice matches solving alone for {:.1%}, at a regret of {:.4%}".format(
                    name, *advice_against_solving_alone(project)
                )
            )
