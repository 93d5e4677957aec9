"""A project that lives through many nights under a set clock, with its store in memory."""

import datetime
import os
from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

from cable_pipeline.assets import graph
from cable_pipeline.cli import main
from cable_pipeline.ingest.history import ACCUMULATED
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.ingest.source import read_source
from cable_pipeline.settings import load_project
from cable_pipeline.warehouse.archive import Archive
from cable_pipeline.warehouse.store import Store
from tests.projects import STAGE_NAMED

REGISTER = "segment_id,cable_type,installed_on,length"
OUTAGES = "outage_id,occurred_on,segment_id"


def day(text):
    return datetime.date.fromisoformat(text) if isinstance(text, str) else text


def csv(header, rows):
    lines = (row if isinstance(row, str) else ",".join("" if c is None else str(c) for c in row) for row in rows)
    return "\n".join([header, *lines]) + "\n"


def laid(*ids):
    return csv(REGISTER, [f"{name},XLPE,1980-01-01,1" for name in ids])


def tickets(*rows):
    return csv(OUTAGES, rows)


_READINGS = {}


def _read_once(source, spec, datasets, reading):
    """Many nights and tests read the same few files. None of them leaves its lengths to the GIS."""
    key = repr((source, spec, [(part.name, part.hashes) for part in datasets], reading.today, reading.factor_columns))
    if key not in _READINGS:
        _READINGS[key] = read_source(source, spec, datasets, reading)
    return _READINGS[key]


class Nights:
    """`inputs` has each input's lines of cable.toml. A file that is given is written, and the others stay."""

    def __init__(self, folder, settings="[study]\nrecords_start = 2000-01-01\n", **inputs):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.settings = folder, settings
        self.lose_store()
        self.inputs = {"register": 'length_unit = "km"', "outages": ""} | inputs
        self.now, self.findings = None, []

    def write(self, name, text, on):
        (self.folder / name).write_text(text)
        written = datetime.datetime.combine(day(on), datetime.time(1)).timestamp()
        os.utime(self.folder / name, (written, written))

    def __call__(self, on, *overrides, until="extract_history", accept_shrink=False, from_archive=False, **files):
        self.now = datetime.datetime.combine(day(on), datetime.time(2))
        for source, text in files.items():
            self.write(f"{source}.csv", text, on)
        sections = [
            f"[inputs.{source}]\n{lines}\n" + f'path = "{source}.csv"\n' * ("path" not in lines)
            for source, lines in self.inputs.items()
        ]
        (self.folder / "cable.toml").write_text("\n".join([self.settings, *sections]))
        project = load_project(self.folder, ["operations.settle_seconds=0", *overrides])
        with mock.patch("cable_pipeline.ingest.intake.clock", return_value=self.now):
            intake = Intake.from_archive(project) if from_archive else Intake.from_files(project, overrides)
        intake = replace(intake, accept_shrink=accept_shrink)
        work = SimpleNamespace(store=self.store, intake=intake, project=project, settings=intake.project.settings)
        last = STAGE_NAMED[until]
        stages = [stage for stage in graph.STAGES if stage in (*last.upstream(), last) and not self._is_idle(stage)]
        with mock.patch("cable_pipeline.ingest.extract.read_source", _read_once):
            self.findings = [finding for stage in stages for finding in stage.run(work)]
        return self

    def _is_idle(self, stage):
        """To save time: it only counts rows, or reads inputs that the project lacks and has left their tables."""
        if stage.name == "row_counts":
            return True
        sources = [table.name.removeprefix("raw.") for table in stage.tables if table.name.startswith("raw.")]
        return sources and not self.inputs.keys() & sources and self.store.note(f"files:{sources[0]}") == {}

    def withdraw(self, *arguments):
        assert main(["withdraw", str(self.folder), *map(str, arguments)]) == 0

    def lose_store(self):
        self.store = Store.in_memory()
        self.store.execute("SET threads = 1")

    @property
    def archive(self):
        return Archive(self.folder / ".state")

    def rows(self, sql):
        return self.store.execute(sql)

    def said(self, severity="warning"):
        return " ".join(finding.message for finding in self.findings if finding.severity == severity)

    def outages(self):
        """Each outage's segment, by id."""
        return dict(self.rows("SELECT outage_id, segment_id FROM history.outages"))

    def segments(self):
        return self.rows(
            "SELECT segment_id, cable_type, year(installed_on), round(length, 6), vanished_on::VARCHAR "
            "FROM history.register ORDER BY segment_id, installed_on"
        )

    def retired(self):
        return {row[0]: row[-1] for row in self.segments() if row[-1]}

    def changes(self):
        return self.rows("SELECT change, id, detail FROM quality.changes ORDER BY ALL")

    def history(self):
        """All that the later stages and the user are given."""
        tables = [*(f"history.{source}" for source in ACCUMULATED), "quality.changes", "quality.withdrawn_outages"]
        return {name: self.rows(f"FROM {name} ORDER BY ALL") for name in (*tables, "core.study")}

    def assert_rebuilds(self):
        nightly = self.history()
        self.lose_store()
        assert self(self.now.date(), from_archive=True).history() == nightly
        assert "fewer rows" not in self.said()
