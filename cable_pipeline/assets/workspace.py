"""What a run works in: the project's settings, its lock, and its working store."""

import contextlib
import copy
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import dagster as dg

from cable_pipeline.analysis.stage import Stage
from cable_pipeline.assets.run_history import alive
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.settings import Project, Settings, load_project
from cable_pipeline.settings.watching import Watch
from cable_pipeline.warehouse.disk import project_lock
from cable_pipeline.warehouse.memo import Memo
from cable_pipeline.warehouse.provenance import Provenance, provenances
from cable_pipeline.warehouse.store import Store
from cable_pipeline.warehouse.what_if import as_what_if, copied_store


class Options(dg.Config):
    """The project to run, and the flags of `cable-pipeline run`."""

    folder: str
    overrides: list[str] = []  # noqa: RUF012  (pydantic copies it)
    accept_shrink: bool = False
    from_archive: bool = False
    force: bool = False
    into: str | None = None


class Workspace:
    """Nothing is opened until it is asked for, so that any fault can be a step's, with its own message."""

    def __init__(self, options: Options, run_id: str, held: contextlib.ExitStack) -> None:
        self.options, self.run_id, self.held = options, run_id, held
        self.has_failed = False
        self.current: set[Stage] = set()  # the stages whose tables are known to be current

    @cached_property
    def configured(self) -> Project:
        """The project before any input is looked at. What is read of its settings is not noted."""
        project = load_project(self.options.folder, self.options.overrides)
        return as_what_if(project, self.options.into) if self.options.into else project

    @cached_property
    def _unwatched(self) -> Intake:
        project, options = self.configured, self.options
        intake = Intake.from_archive(project) if options.from_archive else Intake.from_files(project, options.overrides)
        read_only = intake.read_only or bool(options.into)
        return replace(intake, accept_shrink=options.accept_shrink, read_only=read_only, force=options.force)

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
        project, operations = self.configured, self.configured.settings.operations
        with contextlib.ExitStack() as opened:
            if not project.what_if:
                opened.enter_context(alive(project, self.run_id))
            opened.enter_context(project_lock(project.state, operations.lock_wait_seconds))
            if project.what_if:
                opened.enter_context(copied_store(project))
            store = Store.open(project.store_path, operations.memory_limit_gb)
            opened.push(lambda error, *_: store.close(is_sound=not (error or self.has_failed)))
            store.memo = Memo(self.watch)
            self.held.push(opened.pop_all())
        return store

    @cached_property
    def provenances(self) -> dict[str, Provenance]:
        return provenances(self.store)

    def open(self) -> None:
        """Wait for the lock, and load all that the stages share."""
        _ = self.store, self.provenances, self.intake

    @contextlib.contextmanager
    def for_one_stage(self) -> Iterator["Workspace"]:
        """The open workspace with a cursor of the stage's own. No other stage notes the settings that it reads."""
        own = copy.copy(self)
        try:
            with self.store.cursor() as own.store, self.watch.noting():
                yield own
        except BaseException:
            self.has_failed = True
            raise
