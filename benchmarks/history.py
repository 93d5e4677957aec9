"""A year of nights on a synthetic network: what a run, `check`, a restore and the archive cost at its end.

The peer is the same project on its second night. Both are measured at the end, by turns, so that they share the
machine's load. The nights between are only read in, and are dated by when their files were written.
"""

import contextlib
import datetime
import gc
import gzip
import os
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.command import FIGURES, combined, measured
from benchmarks.scale import OTHER_INPUTS
from cable_pipeline.analysis.records.extracts import read_input
from cable_pipeline.ingest.history.nightly import take_in
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.settings import load_project
from cable_pipeline.warehouse.store import Store

_CHANGING = 0.001  # of the segments, each night
_TURNS = 2


class Exports:
    """A register and a full outage log. Each night segments are retired, added, split and corrected; some fail."""

    def __init__(self, folder, seed):
        self.folder, self.draw = folder, np.random.default_rng(seed)
        self.register, self.outages = (
            pd.read_csv(folder / f"{name}.csv", dtype=str, keep_default_na=False) for name in ("register", "outages")
        )
        self.register = self.register.assign(**{"Length (m)": pd.to_numeric(self.register["Length (m)"])})

    def write_night(self, day):
        register, each = self.register, max(round(_CHANGING * len(self.register) / 4), 1)
        in_service = register.index[register["retired_on"] == ""]
        retired, split, corrected, failed = self.draw.choice(in_service, (4, each), replace=False)
        new_ids = [f"N{day:%y%m%d}{at:04}" for at in range(each)]
        added = register.loc[retired].assign(**{"Asset ID": new_ids, "Insulation": "TR-XLPE", "Installed": str(day)})
        register.loc[split, "Length (m)"] = (register.loc[split, "Length (m)"] / 2).round(2)
        halves = register.loc[split].assign(**{"Asset ID": [name + "B" for name in new_ids]})
        register.loc[corrected, "customers"] = self.draw.integers(1, 400, each).astype(str)
        failing = register.loc[failed[: max(each // 6, 1)], ["Asset ID", "Insulation"]]
        tickets = failing.assign(
            Ticket=new_ids[: len(failing)],
            Date=f"{day:%d %b %Y}",
            Status="Closed",
            cause="insulation",
            component="cable",
        )
        self.register = pd.concat([register.drop(retired), added, halves], ignore_index=True)
        self.outages = pd.concat([self.outages, tickets], ignore_index=True)
        written = datetime.datetime.combine(day, datetime.time()).timestamp()
        for name, rows in (("register", self.register), ("outages", self.outages)):
            table = pa.Table.from_pandas(rows, preserve_index=False)
            pa.csv.write_csv(table, self.folder / f"{name}.csv", pa.csv.WriteOptions(quoting_style="none"))
            os.utime(self.folder / f"{name}.csv", (written, written))


def live(folder, segments, nights):
    """Gives the project as it stands before its second night's run, and before its last."""
    project, start = folder / "end", folder / "start"
    measured("simulate", project, "--segments", segments)
    settings = OTHER_INPUTS.sub("", (project / "cable.toml").read_text())
    (project / "cable.toml").write_text(re.sub(r"records_end = .*\n", "", settings))
    exports = Exports(project, 1)
    first, *between, last = (datetime.date.today() - datetime.timedelta(days=ago) for ago in reversed(range(nights)))
    exports.write_night(first)
    measured("run", project)
    shutil.copytree(project, start)
    Exports(start, 2).write_night(between[0])
    gc.freeze()
    with contextlib.closing(Store.open(load_project(project).store_path)) as store:
        for night, day in enumerate(between, 2):
            exports.write_night(day)
            intake = Intake(load_project(project, ["operations.settle_seconds=0"]))
            for source in ("register", "outages"):
                read_input(store, intake, source).finish()
            take_in(store, intake)
            if night % 50 == 0:
                print(f"night {night}", flush=True)
    exports.write_night(last)
    return start, project


def night_and_check(project, scratch):
    shutil.rmtree(scratch, ignore_errors=True)
    shutil.copytree(project, scratch)
    return {"check": measured("check", scratch), "run": measured("run", scratch)}


def report(title, cost, peer=None):
    ratios = ", ".join(f"{getattr(cost, name) / getattr(peer, name):.2f}" for name in FIGURES) if peer else ""
    print(f"{title:22}{cost}   {ratios}{' times that' * bool(peer)}", flush=True)


def main(segments="100000", nights="365"):
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        projects, scratch = live(folder, int(segments), int(nights)), folder / "scratch"
        turns = [[night_and_check(project, scratch) for project in projects] for _ in range(_TURNS)]
        for command in ("check", "run"):
            first, last = (combined(min, [turn[at][command] for turn in turns]) for at in (0, 1))
            report(f"{command}, night 2", first)
            report(f"{command}, night {nights}", last, first)

        restored, archive = folder / "restored", scratch / ".state" / "archive"
        shutil.copytree(archive, restored / ".state" / "archive")
        shutil.copy(scratch / "cable.toml", restored)
        report("restore", measured("run", restored, "--from-archive"), last)

        extract = sum(len(gzip.compress((scratch / f"{name}.csv").read_bytes())) for name in ("register", "outages"))
        sizes = {part.name: sum(path.stat().st_size for path in [part, *part.glob("*")]) for part in archive.iterdir()}
        total = sum(sizes.values())
        print(f"archive: {total / 1e6:.1f} MB, {total / extract:.1f} times one gzipped extract")
        print("  " + ", ".join(f"{name} {size / 1e6:.1f}" for name, size in sorted(sizes.items())))
