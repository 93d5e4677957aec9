"""The record of a run: its settings, its inputs and its headline results, kept with those of earlier runs."""

import contextlib
import datetime
import json
from collections.abc import Iterator
from typing import Any

import duckdb

from cable_pipeline import __version__
from cable_pipeline.errors import InputError
from cable_pipeline.ingest.extract import SOURCES
from cable_pipeline.settings import Project, Settings
from cable_pipeline.tables.records import ASSUMPTIONS, RUN_INPUTS, RUNS
from cable_pipeline.warehouse.archive import Archive
from cable_pipeline.warehouse.publish import DATABASE
from cable_pipeline.warehouse.queries import open_published
from cable_pipeline.warehouse.store import Store, sql_file

_ASSUMED = (
    "study",
    "costs",
    "restoration",
    "policy",
    "budget",
    "reliability",
    "hazard",
    "failures",
    "linking",
    "uncertainty",
)


def published_runs(store: Store, project: Project, archive: Archive) -> list[dict[str, Any]]:
    """The archive's records, and that of a run which published but died before it could archive its own."""
    runs, last = archive.runs(), store.note("last_run")
    if last and last["run_number"] > (runs[-1]["run_number"] if runs else 0):
        with (
            contextlib.suppress(InputError, duckdb.Error),
            open_published(project.nightly.output / DATABASE) as published,
        ):
            if published.execute("FROM meta.runs WHERE run_number = ?", [last["run_number"]]).fetchall():
                archive.record_runs(runs := [*runs, last])
    return runs


def record_run(store: Store, settings: Settings, earlier: list[dict[str, Any]], run_id: str) -> list[dict[str, Any]]:
    """Write the `meta` tables. Gives the records to keep once the run has published."""
    run = {
        "run_number": earlier[-1]["run_number"] + 1 if earlier else 1,
        "run_id": run_id,
        "published_at": datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%d %H:%M:%S"),
        "package_version": __version__,
        "settings": settings.model_dump_json(exclude_unset=True, exclude={"operations": {"on_failure"}}),
        **store.query(sql_file("reporting/headline")).to_arrow_table().to_pylist()[0],
        "inputs": [
            {"source": source, "file": name if len(members) == 1 else f"{name}/{member}", "sha256": digest}
            for source in SOURCES
            for name, members in store.note(f"files:{source}").items()
            for member, digest in members.items()
        ],
    }
    store.keep_note("last_run", run)
    runs = [*earlier, run][-settings.operations.keep_run_records :]
    store.write_all(
        {
            RUNS: [{name: entry.get(name) for name in RUNS.column_names} for entry in runs],
            RUN_INPUTS: [{"run_number": entry["run_number"], **file} for entry in runs for file in entry["inputs"]],
            ASSUMPTIONS: list(_assumptions(settings)),
        }
    )
    return runs


def _assumptions(settings: Settings) -> Iterator[dict[str, Any]]:
    for name in _ASSUMED:
        section = getattr(settings, name)
        for key, value in section.model_dump(mode="json").items():
            value = section.job if (name, key) == ("costs", "per_job") else value
            if value not in (None, {}, "") or key in section.model_fields_set:
                yield {
                    "cable_type": None,
                    "key": f"{name}.{key}",
                    "value": _shown(value),
                    "is_default": key not in section.model_fields_set,
                }
    for cable_type, entry in settings.types.items():
        for name, overrides in entry.overrides.items():
            for key, value in overrides.items():
                yield {"cable_type": cable_type, "key": f"{name}.{key}", "value": _shown(value), "is_default": False}


def _shown(value: Any) -> str:
    if isinstance(value, list) and len(value) == 1 and isinstance(value[0], float):
        value = value[0]
    return (
        f"{value:.12g}"
        if isinstance(value, float)
        else value
        if isinstance(value, str)
        else json.dumps(value, ensure_ascii=False)
    )
