"""A stage: one box of the lineage graph, declared without reference to Dagster."""

import functools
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


@dataclass(frozen=True)
class Task:
    """What a stage has to do tonight, once it has looked at files or the clock.

    The settings that `make` reads are noted. All else that it takes from outside the store must show in `facts`.
    """

    make: Callable[[], list[Finding]]  # left out when the tables are kept
    facts: Any = None  # plain values, to compare with those of the last time
    due: str | None = None  # a reason to make the tables though the facts are the same
    findings: Sequence[Finding] = ()  # of the look itself, and so tonight's own

    def finish(self) -> list[Finding]:
        return [*self.findings, *self.make()]

    @classmethod
    def of_all(cls, tasks: Sequence["Task"]) -> "Task":
        return cls(
            lambda: [finding for task in tasks for finding in task.make()],
            [task.facts for task in tasks],
            next((task.due for task in tasks if task.due), None),
            [finding for task in tasks for finding in task.findings],
        )


@dataclass(frozen=True, eq=False)
class HeadStart:
    """A part of a stage's work that a spare core may do early. The stage does it itself if none has."""

    function: Callable[[Work], None]
    after: "Stage"  # it is done only in a run that makes this one's tables anew
    follows: Sequence["HeadStart"] = ()

    @property
    def needs(self) -> list["Stage | HeadStart"]:
        return [self.after, *self.follows]


@dataclass(frozen=True, eq=False)
class Stage:
    """A function that reads tables from the store, writes `tables`, and gives its findings."""

    function: Callable[[Work], Any]  # its name and docstring are the stage's
    task: Callable[[Work], Task]
    tables: Sequence[Table]
    deps: Sequence["Stage"] = ()
    checks: Mapping[str, str] = field(default_factory=dict)  # each one's name, and what holds when it passes
    head_starts: Sequence[HeadStart] = ()

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def package(self) -> str:
        """The package that declares it."""
        return self.function.__module__.rpartition(".")[0]

    @property
    def group(self) -> str:
        """Its group in the lineage graph, which is named for that package."""
        return self.package.rpartition(".")[2]

    @property
    def looks_outside(self) -> bool:
        return self.task is self.function

    def run(self, work: Work) -> list[Finding]:
        return self.task(work).finish()

    @property
    def needs(self) -> list["Stage | HeadStart"]:
        """What must have ended before it starts."""
        return [*self.upstream(), *self.head_starts]

    def upstream(self) -> list["Stage"]:
        return self._upstream

    @functools.cached_property
    def _upstream(self) -> list["Stage"]:
        return list(dict.fromkeys(stage for dep in self.deps for stage in (*dep.upstream(), dep)))


def stage(tables: Sequence[Table], **options: Any) -> Callable[[Callable[[Work], list[Finding]]], Stage]:
    """Make a stage of a function that reads nothing but the settings and the tables of the stages before it."""
    return lambda function: Stage(function, lambda work: Task(lambda: function(work)), tables, **options)


def outside_stage(tables: Sequence[Table], **options: Any) -> Callable[[Callable[[Work], Task]], Stage]:
    """Make a stage of a function that looks outside the store on every run, and says what there is to do."""
    return lambda function: Stage(function, function, tables, **options)
