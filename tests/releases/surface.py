"""All that a user's program can rely on, as one line for each promise.

To pin a release: `python -m tests.releases.surface DEMO YEARLY_TOTALS > tests/releases/format_N/surface.txt`, where
the two folders hold finished runs of those examples.
"""

import argparse
import dataclasses
import importlib
import inspect
import sys
import typing
from pathlib import Path

import duckdb
import openpyxl
import pyogrio

from cable_pipeline import bundled, cli
from cable_pipeline.assets.execution import WorkspaceConfig
from cable_pipeline.assets.job import build_definitions
from cable_pipeline.settings import Settings
from cable_pipeline.settings.project import subsection
from cable_pipeline.settings.records import Schedule
from cable_pipeline.tables.inputs import READABLE
from cable_pipeline.warehouse.queries import stored_queries

PUBLIC_PACKAGES = ("assets", "hazards", "policies")
# Classes that public functions give back, though no package lists them.
RETURNED = {
    "hazards": (
        "crine.CrineFit",
        "frailty.Frailty",
        "statistics.LifeStatistics",
        "yearly_totals.TotalsFit",
        "yearly_totals.TotalsSample",
    ),
    "policies": ("cohort_rule.RuleFlows", "stationary.PolicyTable"),
}


def command_line():
    [commands] = [action for action in cli._parser()._actions if isinstance(action, argparse._SubParsersAction)]
    for name, parser in {"cable-pipeline": cli._parser(), **commands.choices}.items():
        yield f"command {name}"
        positional = [action for action in parser._actions if not action.option_strings]
        yield from (f"command {name} argument {place}" for place in range(len(positional)))
        for action in parser._actions:
            yield from (f"command {name} flag {flag}" for flag in action.option_strings)
    yield from (f"example {path.parent.name}" for path in bundled.EXAMPLES.glob("*/cable.toml"))


def settings_keys(section=Settings, prefix=""):
    for name, field in section.model_fields.items():
        yield f"setting {prefix}{name}"
        yield from (f"setting {prefix}{name} accepts {choice}" for choice in _choices(field.annotation))
        if field.is_required():
            yield f"setting {prefix or 'root'} requires {name}"
        if inner := subsection(field.annotation):
            yield from settings_keys(inner, f"{prefix}{name}.")


def _choices(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return typing.get_args(annotation)
    return [choice for part in typing.get_args(annotation) for choice in _choices(part)]


def input_columns():
    for source, table in READABLE.items():
        yield f"input {source}"
        for column in table.columns:
            yield f"input {source} column {column.name}"
            if not column.nullable:
                yield f"input {source} requires {column.name}"


def dagster_names():
    definitions = build_definitions(WorkspaceConfig(folder="."), Schedule())
    for asset in definitions.assets:
        yield f"asset {asset.key.to_user_string()}"
        yield from (f"asset {asset.key.to_user_string()} check {check.name}" for check in asset.check_keys)
    yield from (f"job {job.name}" for job in definitions.jobs)
    yield from (f"schedule {schedule.name}" for schedule in definitions.schedules)
    yield from (f"resource workspace takes {name}" for name in WorkspaceConfig.model_fields)


def python_names():
    for package in PUBLIC_PACKAGES:
        module = importlib.import_module(f"cable_pipeline.{package}")
        members = {name: getattr(module, name) for name in module.__all__}
        for path in RETURNED.get(package, ()):
            owner, name = path.split(".")
            members[name] = getattr(importlib.import_module(f"{module.__name__}.{owner}"), name)
        for name, member in members.items():
            yield from _callable(f"python {package}.{name}", member)
            if inspect.isclass(member) and not issubclass(member, Exception):
                yield from _attributes(f"python {package}.{name}", member)


def _attributes(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for attribute in {*dir(kind), *fields}:
        if not attribute.startswith("_"):
            member = getattr(kind, attribute, None)
            yield from _callable(f"{name}.{attribute}", member if callable(member) else None)


def _callable(name, member):
    yield name
    if member is None or (inspect.isclass(member) and issubclass(member, Exception)):
        return
    for place, parameter in enumerate(inspect.signature(member).parameters.values()):
        yield f"{name} takes {parameter.name}" + f" at {place}" * (parameter.kind != parameter.KEYWORD_ONLY)
        if parameter.default is parameter.empty:
            yield f"{name} requires {parameter.name}"


def database(project):
    with duckdb.connect(project / "output" / "cable.duckdb", read_only=True) as connection:
        columns = "SELECT schema_name, table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
        for schema, table, column, kind in connection.execute(columns).fetchall():
            yield f"table {schema}.{table} column {column} {kind}"
        for name, query in stored_queries().items():
            yield f"query {name}"
            for parameter, (_, default) in query.parameters.items():
                yield f"query {name} takes {parameter}"
                if default is None:
                    yield f"query {name} requires {parameter}"
            values = {parameter: default or "" for parameter, (_, default) in query.parameters.items()}
            yield from (f"query {name} column {c[0]}" for c in connection.execute(query.sql, values).description)


def files(project):
    output = project / "output"
    yield from (f"file {path.name}" for path in output.iterdir())
    for sheet in openpyxl.load_workbook(output / "plan.xlsx", read_only=True):
        yield from (f"sheet {sheet.title} column {header}" for header in next(sheet.values))
    if (layers := output / "segments.gpkg").exists():
        for layer, _ in pyogrio.list_layers(layers):
            yield from (f"layer {layer} field {name}" for name in pyogrio.read_info(layers, layer)["fields"])


def surface(demo, yearly_totals):
    parts = (command_line(), settings_keys(), input_columns(), dagster_names(), python_names(), database(demo))
    return {line for part in (*parts, files(demo), files(yearly_totals)) for line in part}


def broken_promises(released, today):
    """What has gone, and what something that was released now requires of its caller."""
    gone = {line for line in released - today if " requires " not in line}
    subjects = {line.partition(" requires ")[0]: line for line in today - released if " requires " in line}
    known = released | {"setting root"}
    return sorted(gone | {line for subject, line in subjects.items() if subject.removesuffix(".") in known})


if __name__ == "__main__":
    print("\n".join(sorted(surface(*map(Path, sys.argv[1:])))))
