"""The resource that a run works in: the project's settings, its lock, and its working store."""

import contextlib
import copy
import logging
import subprocess
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, TypeVar

import dagster as dg
import duckdb

from cable_pipeline.analysis.stage import Stage
from cable_pipeline.assets.run_history import alive, tidy_run_history
from cable_pipeline.assets.runner import NotStarted, Runner
from cable_pipeline.errors import PipelineError
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.settings import Project, Settings, load_project
from cable_pipeline.settings.watching import Watch
from cable_pipeline.threads import cores
from cable_pipeline.warehouse.disk import is_locked, project_lock
from cable_pipeline.warehouse.memo import Memo
from cable_pipeline.warehouse.provenance import Provenance, provenances
from cable_pipeline.warehouse.store import Store
from cable_pipeline.warehouse.what_if import as_what_if, copied_store

_ALERT_SECONDS = 60
_AT_ONCE = 2  # more stages would hold more memory, and each has threads of its own
_Result = TypeVar("_Result")


class Workspace:
    """Nothing is opened until it is asked for, so that any fault can be a step's, with its own message."""

    def __init__(self, config: "WorkspaceConfig", run_id: str, held: contextlib.ExitStack) -> None:
        self.config, self.run_id, self._held = config, run_id, held
        self._has_failed = self._has_alerted = self._is_over_limit = self._has_tidied = False
        self._runner: Runner[Any] | None = None
        self.current: set[Stage] = set()  # the stages whose tables are known to be current

    @cached_property
    def _configured(self) -> Project:
        project = load_project(self.config.folder, self.config.overrides)
        return as_what_if(project, self.config.into) if self.config.into else project

    @cached_property
    def _unwatched(self) -> Intake:
        project, config = self._configured, self.config
        intake = Intake.from_archive(project) if config.from_archive else Intake.from_files(project, config.overrides)
        return replace(intake, accept_shrink=config.accept_shrink, read_only=intake.read_only or bool(config.into))

    @cached_property
    def watch(self) -> Watch:
        return Watch(self._unwatched.project.settings)

    @cached_property
    def intake(self) -> Intake:
        return replace(self._unwatched, project=replace(self._unwatched.project, settings=self.watch.settings))

    @property
    def project(self) -> Project:
        return self.intake.project

    @property
    def settings(self) -> Settings:
        return self.project.settings

    @cached_property
    def store(self) -> Store:
        project, operations = self._configured, self._configured.settings.operations
        with contextlib.ExitStack() as opened:
            if not project.what_if:
                opened.enter_context(alive(project, self.run_id))
            opened.enter_context(project_lock(project.state, operations.lock_wait_seconds))
            if project.what_if:
                opened.enter_context(copied_store(project))
            store = Store.open(project.store_path, operations.memory_limit_gb)
            opened.push(lambda error, *_: store.close(is_sound=not (error or self._has_failed)))
            store.memo = Memo(self.watch)
            self._held.push(opened.pop_all())
        return store

    @cached_property
    def provenances(self) -> dict[str, Provenance]:
        return provenances(self.store)

    def result_of(
        self, stage: Stage, make: Callable[[Stage, "Workspace"], _Result], ahead: Sequence[Stage] = ()
    ) -> _Result:
        """What `make` gives for the stage. All those `ahead` start now, in the background, for later calls."""
        if not (self._runner and stage in self._runner):
            if self._has_failed:
                raise NotStarted
            self._runner = self._start([own for own in ahead if own not in self.current] or [stage], make)
        return self._runner.result(stage)

    def start_early(self, stages: Sequence[Stage], make: Callable[[Stage, "Workspace"], _Result]) -> None:
        """Before Dagster has begun the run. A wait or a fault is left to the first step, for the run's history."""
        with contextlib.suppress(PipelineError, OSError, duckdb.Error):
            if not is_locked(self._configured.state):
                self._runner = self._start(stages, make)

    def tidy_run_history(self, instance: dg.DagsterInstance) -> None:
        """Once, and with the project's lock, which comes with the store."""
        if not (self._has_tidied or self._has_alerted or self.config.into) and self.store:
            self._has_tidied = True
            tidy_run_history(instance, self._configured, self.run_id)

    def _start(self, stages: Sequence[Stage], make: Callable[[Stage, "Workspace"], _Result]) -> Runner[_Result]:
        # The stages share these. A wait for the lock belongs to this thread, which the user can interrupt.
        store, _, _ = self.store, self.provenances, self.intake
        operations = self._configured.settings.operations
        at_once = 1 if operations.memory_limit_gb else min(operations.workers or cores(), _AT_ONCE)
        runner = Runner(stages, partial(self._in_own_cursor, make), store.shed, at_once)
        self._held.callback(runner.stop, store.interrupt)
        return runner

    def _in_own_cursor(self, make: Callable[[Stage, "Workspace"], _Result], stage: Stage) -> _Result:
        own = copy.copy(self)
        try:
            with self.store.cursor() as own.store, self.watch.noting():  # no other stage is to note what this one reads
                return make(stage, own)
        except BaseException:
            self._has_failed = True
            raise

    def warn_of_memory(self, message: str, log: dg.DagsterLogManager) -> None:
        """Only once. The run goes on, since its results are no worse for it."""
        if not self._is_over_limit:
            self._is_over_limit = True
            _tell(log, logging.WARNING, message)

    def fail(self, message: str, log: dg.DagsterLogManager) -> None:
        """Let no further step start, and raise the alert, once."""
        is_first, self._has_failed, self._has_alerted = not self._has_alerted, True, True
        if is_first and "_configured" in vars(self) and not self.config.into:
            try:
                alert(self._configured, message)
            except (OSError, subprocess.SubprocessError) as error:
                _tell(log, logging.ERROR, f"The alert in operations.on_failure failed: {error}")


def _tell(log: dg.DagsterLogManager, level: int, message: str) -> None:
    """In Dagster's log, and on the command line."""
    for logger in (log, logging.getLogger("cable_pipeline")):
        logger.log(level, message)


def alert(project: Project, message: str) -> None:
    if command := project.settings.operations.on_failure:
        subprocess.run(command, input=message.encode(), cwd=project.folder, timeout=_ALERT_SECONDS, check=True)


class WorkspaceConfig(dg.ConfigurableResource):
    """The project to run, and the flags of `cable-pipeline run`."""

    folder: str
    overrides: list[str] = []  # noqa: RUF012  (pydantic copies it)
    accept_shrink: bool = False
    from_archive: bool = False
    force: bool = False
    into: str | None = None

    @contextlib.contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Workspace]:
        with contextlib.ExitStack() as held:
            yield Workspace(self, context.run.run_id if context.run else "", held)
