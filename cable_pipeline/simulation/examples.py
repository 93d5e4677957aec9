"""Writes the synthetic input files of data/examples again: `python -m cable_pipeline.simulation.examples`."""

from pathlib import Path

import numpy as np
import pandas as pd

from cable_pipeline import bundled
from cable_pipeline.simulation.extracts import write_project
from cable_pipeline.simulation.network import simulate_network
from cable_pipeline.simulation.supply import add_supply
from cable_pipeline.simulation.thin_records import liander_records, life_test_records, yearly_records
from cable_pipeline.simulation.world import world_with

DEMO_SEGMENTS, RINGS_SEGMENTS, SEED = 6000, 2460, 1
DEMO_WORLD = world_with(["typical"], is_town=True)


def epri_records() -> tuple[pd.DataFrame, pd.DataFrame]:
    """1,000 segments at each age from 0 to 30 with no failure, from 5 to 30 with one, and from 10 to 40 with two."""
    states = [
        (age, failures) for failures, oldest in enumerate((30, 30, 40)) for age in range(5 * failures, oldest + 1, 5)
    ]
    age, failures = np.repeat(states, 1000, axis=0).T
    ids = pd.Series([f"E{number:05d}" for number in range(1, len(age) + 1)])
    register = pd.DataFrame(
        {
            "segment_id": ids,
            "cable_type": "extruded",
            "installed_on": [f"{2004 - years}-12-31" for years in age],
            "length": 0.1,
        }
    )
    outages = [
        pd.DataFrame({"occurred_on": day, "segment_id": ids[failures > nth]})
        for nth, day in enumerate(("2003-06-30", "2004-06-30"))
    ]
    return register, pd.concat(outages)


def write_examples(folder: Path) -> None:
    write_project(folder / "demo", simulate_network(DEMO_SEGMENTS, SEED, DEMO_WORLD), SEED)
    write_project(folder / "rings", simulate_network(RINGS_SEGMENTS, SEED), SEED)
    add_supply(folder / "rings", SEED)
    for example, names, tables in (
        ("epri-2005", ("register.csv.gz", "outages.csv.gz"), epri_records()),
        ("liander", ("vintages.csv", "outages.csv"), liander_records(SEED)),
        ("yearly-totals", ("vintages.csv", "yearly_failures.csv"), yearly_records(SEED)),
        ("life-tests", ("life_tests.csv",), (life_test_records(SEED),)),
    ):
        (folder / example).mkdir(exist_ok=True)
        for name, rows in zip(names, tables, strict=True):
            packed = {"method": "gzip", "mtime": 0} if name.endswith(".gz") else None
            rows.to_csv(folder / example / name, index=False, lineterminator="\n", compression=packed)


if __name__ == "__main__":
    write_examples(bundled.EXAMPLES)
