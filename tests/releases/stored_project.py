"""A synthetic project that holds each kind of thing that a release stores.

To pin a release: `python -m tests.releases.stored_project tests/releases/format_N`.

It has 35 monthly extracts, and so deltas and a snapshot, with a rolling window of outages. One extract is withdrawn,
a wrong unit is corrected, and a year's projects are approved. S03 starts a second life, S11 is split, and S07 leaves
the register. `published.json` holds some queries, with the rows that the release itself gave for them.
"""

import json
import os
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from cable_pipeline.cli import main
from tests.projects import make, published, run

SETTINGS = """# A synthetic project.
[study]
records_start = 2005-01-01
[inputs.register]
path = "register.csv"
length_unit = "{unit}"
[inputs.outages]
path = "outages.csv"
[quality]
stale_after_days = 36500
[costs]
replace_per_km = 150000
failure = 200000
[policy]
actions = ["replace"]
[budget]
annual = 200000
"""
NIGHTS = pd.date_range("2022-02-28", "2024-12-31", freq="ME")
BAD_NIGHT = pd.Timestamp("2024-06-30")
QUERIES = (
    "SELECT records_start, records_end FROM core.study",
    "SELECT segment_id, life, cable_type, installed_on, retired_on, round(length_km, 6), feeder_id FROM core.segments",
    "SELECT outage_id, occurred_on, segment_id, cable_type, is_counted FROM core.failures",
    "SELECT segment_id, cable_type, entry_on, exit_on, failures FROM life.spells",
    "SELECT project_id, year, segment_id FROM results.plan_progress",
    "SELECT run_number, records_end, segments, counted_failures FROM meta.runs WHERE run_number <= 2",
)


def first_register(generator, count=200):
    return pd.DataFrame(
        {
            "cable_type": "PILC",
            "installed_on": pd.Timestamp("1950-01-01") + pd.to_timedelta(generator.integers(0, 7000, count), "D"),
            "length": generator.integers(100, 600, count),
            "feeder_id": [f"F{number // 10}" for number in range(count)],
        },
        pd.Index([f"S{number:02}" for number in range(count)], name="segment_id"),
    )


def all_outages(generator, ids):
    """Three a month, most of them on a few weak segments."""
    days = pd.date_range("2005-01-05", NIGHTS[-1], freq="10D")
    weakness = generator.gamma(0.5, size=len(ids))
    hit = generator.choice(ids, len(days), p=weakness / weakness.sum())
    return pd.DataFrame({"outage_id": [f"T{n:03}" for n in range(len(days))], "occurred_on": days, "segment_id": hit})


def register_on(night, first):
    register = first.copy()
    register.loc["S20", "length"] += NIGHTS.get_loc(night)
    if night >= pd.Timestamp("2023-04-01"):
        register.loc["S03", ["cable_type", "installed_on"]] = "TR-XLPE", pd.Timestamp("2023-04-01")
    if night >= pd.Timestamp("2023-09-01"):
        register.loc["S11a"] = register.loc["S11b"] = register.loc["S11"]
        register.loc[["S11a", "S11b"], "length"] = 60, first.loc["S11", "length"] - 60
        register = register.drop(["S11", "S07"])
    if night == BAD_NIGHT:
        register.loc["BOGUS"] = register.loc["S00"]
    return register.reset_index()


def live(folder):
    generator = np.random.default_rng(1)
    first = first_register(generator)
    outages = all_outages(generator, first.index.drop("S07"))
    for night in NIGHTS:
        start = outages["occurred_on"].min() if night == NIGHTS[0] else night - pd.DateOffset(years=1)
        window = outages[outages["occurred_on"].between(start, night)]
        settings = SETTINGS.format(unit="ft" if night == NIGHTS[0] else "m")
        make(folder, settings, register=register_on(night, first), outages=window)
        for path in folder.glob("*.csv"):
            os.utime(path, (night.timestamp() + 43_200,) * 2)
        run(folder, until="extract_history")
    assert main(["withdraw", str(folder), f"{BAD_NIGHT:%Y-%m-%d}"]) == 0
    run(folder)
    assert main(["approve", str(folder)]) == 0
    run(folder)


def pack(folder, release):
    rows = {query: published(folder).rows(query) for query in (f"{own} ORDER BY ALL" for own in QUERIES)}
    (folder / "published.json").write_text(json.dumps(rows, default=str))
    release.mkdir(exist_ok=True)
    names = ["cable.toml", "register.csv", "outages.csv", "published.json", ".state/archive", ".state/store.duckdb"]
    with tarfile.open(release / "project.tar.xz", "w:xz") as packed:
        for name in names:
            packed.add(folder / name, name, filter=without_owner)


def without_owner(member):
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        live(Path(temporary))
        pack(Path(temporary), Path(sys.argv[1]))
