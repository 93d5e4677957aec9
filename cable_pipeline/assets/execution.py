"""The resource that the steps of a run share: it starts their stages, and tells the user of trouble once."""

import contextlib
import logging
import subprocess
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import dagster as dg

from cable_pipeline.analysis.stage import HeadStart, Stage
from cable_pipeline.assets.run_history import tidy_run_history
from cable_pipeline.assets.runner import Errand, NotStarted, Runner
from cable_pipeline.assets.workspace import Options, Workspace
from cable_pipeline.errors import PipelineError
from cable_pipeline.threads import cores

_ALERT_SECONDS = 60
_AT_ONCE = 2  # more stages would hold more memory, and each has threads of its own
_Result = TypeVar("_Result")


class Execution:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._runner: Runner[Any] | None = None
        self._done: set[str] = set()

    def result_of(
        self, stage: Stage, make: Callable[[Stage, Workspace], _Result], ahead: Sequence[Stage] = ()
    ) -> _Result:
        """What `make` gives for the stage. All those `ahead` start now, in the background, for later calls."""
        if not (self._runner and stage in self._runner):
            if self._workspace.has_failed:
                raise NotStarted
            self._runner = self._start([own for own in ahead if own not in self._workspace.current] or [stage], make)
        return self._runner.result(stage)

    def _start(self, stages: Sequence[Stage], make: Callable[[Stage, Workspace], _Result]) -> Runner[_Result | None]:
        workspace = self._workspace

        def run(errand: Errand) -> _Result | None:
            with workspace.for_one_stage() as own:
                if isinstance(errand, Stage):
                    return make(errand, own)
                _get_ahead(errand, own)
                return None

        workspace.open()  # on this thread, where the user can interrupt a wait for the lock
        operations = workspace.configured.settings.operations
        at_once = 1 if operations.memory_limit_gb else min(operations.workers or cores(), _AT_ONCE)
        head_starts = [own for stage in stages for own in stage.head_starts if own.after in stages and at_once > 1]
        runner = Runner([*stages, *head_starts], run, workspace.store.shed, at_once)
        workspace.held.callback(runner.stop, workspace.store.interrupt)
        return runner

    def tidy_run_history(self, instance: dg.DagsterInstance) -> None:
        """Under the project's lock, which comes with the store."""
        workspace = self._workspace
        if not (workspace.has_failed or workspace.options.into) and self._is_first("tidying") and workspace.store:
            tidy_run_history(instance, workspace.configured, workspace.run_id)

    def warn_of_memory(self, message: str, log: dg.DagsterLogManager) -> None:
        """The run goes on, since its results are no worse for it."""
        if self._is_first("memory warning"):
            _tell(log, logging.WARNING, message)

    def fail(self, message: str, log: dg.DagsterLogManager) -> None:
        """Let no further step start, and raise the alert."""
        self._workspace.has_failed = True
        if self._is_first("alert") and not self._workspace.options.into:
            try:
                _alert(self._workspace, message)
            except (OSError, subprocess.SubprocessError) as error:
                _tell(log, logging.ERROR, f"The alert in operations.on_failure failed: {error}")

    def _is_first(self, deed: str) -> bool:
        is_first = deed not in self._done
        self._done.add(deed)
        return is_first


def _get_ahead(head_start: HeadStart, workspace: Workspace) -> None:
    """Any fault, such as a full disk, is left for the stage to meet and explain."""
    if workspace.provenances[head_start.after.name].run_id == workspace.run_id:
        with contextlib.suppress(Exception):
            head_start.function(workspace)


def _tell(log: dg.DagsterLogManager, level: int, message: str) -> None:
    """In Dagster's log, and on the command line."""
    for logger in (log, logging.getLogger("cable_pipeline")):
        logger.log(level, message)


def _alert(workspace: Workspace, message: str) -> None:
    try:
        project = workspace.configured
    except PipelineError:  # settings that cannot be read name no command
        return
    if command := project.settings.operations.on_failure:
        subprocess.run(command, input=message.encode(), cwd=project.folder, timeout=_ALERT_SECONDS, check=True)


class WorkspaceConfig(Options, dg.ConfigurableResource):
    """The project to run, and the flags of `cable-pipeline run`."""

    @contextlib.contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Execution]:
        with contextlib.ExitStack() as held:
            yield Execution(Workspace(self, context.run.run_id if context.run else "", held))
