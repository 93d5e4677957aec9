"""A stage: one box of the lineage graph, declared without reference to Dagster."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.settings import Project, Settings
from cable_pipeline.tables.description import Table
from cable_pipeline.warehouse.store import Store


class Work(Protocol):
    """What a run gives each of its stages."""

    run_id: str

    @property
    def store(self) -> Store: ...

    @property
    def intake(self) -> Intake: ...

    @property
    def project(self) -> Project: ...

    @property
    def settings(self) -> Settings: ...


@dataclass(frozen=True, eq=False)
class Stage:
    """A function that reads tables from the store, writes `tables`, and gives its findings."""

    name: str
    run: Callable[[Work], list[Finding]]
    tables: Sequence[Table]
    deps: Sequence["Stage"] = ()
    reads: Sequence[str] = ()  # keys of cable.toml, beyond those that its deps read
    checks: Mapping[str, str] = field(default_factory=dict)  # each one's name, and what holds when it passes
    notes: Sequence[str] = ()  # the store's notes that say what it took from disk

    @property
    def package(self) -> str:
        """The package that declares it."""
        return self.run.__module__.rpartition(".")[0]

    @property
    def group(self) -> str:
        """Its group in the lineage graph, which is named for that package."""
        return self.package.rpartition(".")[2]

    def upstream(self) -> list["Stage"]:
        return list(dict.fromkeys(stage for dep in self.deps for stage in (*dep.upstream(), dep)))


def stage(tables: Sequence[Table], **options: Any) -> Callable[[Callable[[Work], list[Finding]]], Stage]:
    """Make a stage of a function, under the function's name and with its docstring."""
    return lambda run: Stage(run.__name__, run, tables, **options)
