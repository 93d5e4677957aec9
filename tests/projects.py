"""Making small projects, and running their stages without Dagster's own machinery."""

import contextlib
import json
import os
import subprocess
import sys
import uuid
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from cable_pipeline.assets import graph
from cable_pipeline.assets.execution import Execution
from cable_pipeline.assets.keeping import bring_up
from cable_pipeline.assets.runner import NotStarted
from cable_pipeline.assets.workspace import Options, Workspace

ROOT = Path(__file__).parent.parent
STAGE_NAMED = {stage.name: stage for stage in graph.STAGES}
QUICK = (
    "operations.settle_seconds=0",
    "uncertainty.draws=0",
    "sensitivity.parameters=[]",
    "sensitivity.two_way=[]",
    'hazard.models=["weibull"]',
    "hazard.methods=[]",
)
KITCHENER = """
[study]
records_start = 1997-01-01
records_end = 2024-02-29
[inputs.register]
path = "{folder}/Water_Mains.csv"
length_unit = "m"
columns.segment_id = "WATMAINID"
columns.cable_type = "MATERIAL"
columns.installed_on = "INSTALLATION_DATE"
columns.length = "Shape__Length"
[inputs.outages]
path = "{folder}/Water_Main_Breaks.csv"
keep = {{ "Type of Asset Broken" = ["MAIN"], "Current status of the break" = ["REPAIR COMPLETED"] }}
columns = {{ outage_id = "Wat Break Incident ID", occurred_on = "Incident date", segment_id = "Related Asset ID" }}
[costs]
replace_per_km = 150000
rejuvenate_per_km = 98000
failure = 18500
test = 500
discount_rate = 0.05
[policy]
actions = ["test", "rejuvenate", "replace"]
replace_with = "PVC"
[budget]
annual = 2000000
years = 10
[types.DI.costs]
replace_per_km = 180000
"""


def public_data(name):
    if not (folder := os.environ.get("CABLE_PIPELINE_PUBLIC_DATA")):
        pytest.skip("CABLE_PIPELINE_PUBLIC_DATA does not name the folder of public data")
    return Path(folder) / name


def make(folder, settings="", **inputs):
    """A project with each input as a CSV, given as text or as a frame."""
    folder.mkdir(parents=True, exist_ok=True)
    for source, rows in inputs.items():
        (folder / f"{source}.csv").write_text(
            rows if isinstance(rows, str) else rows.to_csv(index=False), encoding="utf-8"
        )
        if f"[inputs.{source}]" not in settings:
            settings += f'\n[inputs.{source}]\npath = {json.dumps(source + ".csv")}\nlength_unit = "km"\n'
    (folder / "cable.toml").write_text(settings, encoding="utf-8")
    return folder


@contextlib.contextmanager
def workspace(folder, *overrides, **flags):
    with contextlib.ExitStack() as held:
        yield Workspace(Options(folder=str(folder), overrides=list(overrides), **flags), uuid.uuid4().hex, held)


def run(folder, *overrides, until="published", quick=True, **flags):
    """Bring up the named stages and all that they rest on. Gives a function that queries the store."""
    made(folder, *(QUICK if quick else QUICK[:1]), *overrides, until=until, **flags)
    return Database(folder / ".state" / "store.duckdb")


def rerun(folder, *overrides, until, **flags):
    """The same with the project's own settings."""
    return run(folder, *overrides, until=until, quick=False, **flags)


def made(folder, *overrides, until="published", **flags):
    """Run, and give each stage that was not kept with the reason."""
    wanted = [STAGE_NAMED[name] for name in until.split()]
    needed = [stage for stage in graph.STAGES if any(stage is last or stage in last.upstream() for last in wanted)]
    reasons = {}
    with workspace(folder, *overrides, **flags) as work:
        execution = Execution(work)
        for stage in needed:
            with contextlib.suppress(NotStarted):  # the stage that failed is still to come, and raises its own error
                reasons[stage.name] = execution.result_of(stage, bring_up, needed).reason
    return {name: reason for name, reason in reasons.items() if reason}


class Database:
    def __init__(self, path):
        self.path = path

    def rows(self, sql, *parameters):
        with duckdb.connect(self.path, read_only=True) as connection:
            return connection.execute(sql, parameters).fetchall()

    def one(self, sql, *parameters):
        [row] = self.rows(sql, *parameters)
        return row if len(row) > 1 else row[0]

    def frame(self, sql) -> pd.DataFrame:
        with duckdb.connect(self.path, read_only=True) as connection:
            return connection.sql(sql).to_arrow_table().to_pandas()

    def warnings(self):
        return " ".join(message for (message,) in self.rows("SELECT message FROM quality.warnings"))

    def contents(self, *schemas):
        names = self.rows(
            "SELECT schema_name || '.' || table_name FROM duckdb_tables() WHERE list_contains(?, schema_name)",
            list(schemas),
        )
        with duckdb.connect(self.path, read_only=True) as connection:
            return {name: connection.execute(f"FROM {name} ORDER BY ALL").fetchall() for (name,) in names}


def published(folder):
    return Database(folder / "output" / "cable.duckdb")


def command(*arguments, **options):
    """The real command line, in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "cable_pipeline", *map(str, arguments)], capture_output=True, text=True, **options
    )


def sets(*overrides):
    return [word for override in overrides for word in ("--set", override)]
