"""`cable-pipeline run`: the Dagster job in this process, with a progress display and a summary."""

import contextlib
import logging
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import dagster as dg
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from cable_pipeline.analysis.findings import listed
from cable_pipeline.assets.execution import WorkspaceConfig
from cable_pipeline.assets.graph import STAGES
from cable_pipeline.assets.job import build_definitions
from cable_pipeline.assets.memory import reuse_freed
from cable_pipeline.assets.run_history import open_run_history
from cable_pipeline.assets.stage import EXIT_STATUS, JOB, NOT_STARTED, PROGRESS
from cable_pipeline.errors import InputError, PipelineError
from cable_pipeline.reporting.summary import SUMMARY_FILE
from cable_pipeline.settings import Project, load_project
from cable_pipeline.settings.records import Schedule
from cable_pipeline.warehouse.what_if import as_what_if

_INTERRUPTS = ("DagsterExecutionInterruptedError", "Query interrupted")  # the second is DuckDB's


def main(
    folder: Path,
    overrides: list[str],
    accept_shrink: bool,
    from_archive: bool,
    force: bool = False,
    into: Path | None = None,
) -> None:
    reuse_freed()
    project = load_project(folder, overrides)
    project = as_what_if(project, into) if into else project
    config = WorkspaceConfig(
        folder=os.fspath(project.folder),
        overrides=overrides,
        accept_shrink=accept_shrink,
        from_archive=from_archive,
        force=force,
        into=os.fspath(project.what_if) if project.what_if else None,
    )
    result = _execute(project, config)
    if not result.success:
        raise _first_failure(result)
    _say_what_was_kept(result)
    print((project.scratch / SUMMARY_FILE).read_text(encoding="utf-8"))


def _execute(project: Project, config: WorkspaceConfig) -> dg.ExecuteInProcessResult:
    job = build_definitions(config, Schedule()).resolve_job_def(JOB)
    # In the project's run history, a what-if would pass for the latest state of the assets.
    with _progress(), dg.DagsterInstance.ephemeral() if project.what_if else open_run_history(project) as instance:
        return job.execute_in_process(
            {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            instance=instance,
            raise_on_error=False,
            tags={"launched_from": "command line"},
        )


def _say_what_was_kept(result: dg.ExecuteInProcessResult) -> None:
    events = result.get_asset_materialization_events()
    made = [str(event.step_key) for event in events if not event.materialization.metadata["kept"].value]
    if len(made) < len(events):
        kept = len(events) - len(made)
        print(f"Kept the tables of {kept} unchanged stages, and ran {listed(made)}.", file=sys.stderr, flush=True)


def _first_failure(result: dg.ExecuteInProcessResult) -> PipelineError | KeyboardInterrupt:
    for event in result.all_events:
        if event.is_step_failure:
            failure = event.step_failure_data
            explained = failure.user_failure_data
            if explained and NOT_STARTED in explained.metadata:
                continue
            if failure.error and any(sign in failure.error.to_string() for sign in _INTERRUPTS):
                return KeyboardInterrupt()
            if explained and EXIT_STATUS in explained.metadata:
                is_input = explained.metadata[EXIT_STATUS].value == InputError.exit_status
                return (InputError if is_input else PipelineError)(explained.description)
            return PipelineError(
                f"{event.step_key} failed. "
                f"The last results are unchanged.\n{failure.error.to_string() if failure.error else ''}"
            )
    return PipelineError("The run failed. The Dagster UI shows its log.")


@contextlib.contextmanager
def _progress() -> Iterator[None]:
    """A bar on a terminal, and a line for each stage anywhere else."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description:24}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task("starting", total=len(STAGES), completed=-1)

    class Display(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.name == PROGRESS.name:
                bar.update(task, description=record.getMessage(), advance=1)
            if record.name != PROGRESS.name or not console.is_terminal:
                step = f"[{bar.tasks[0].completed + 1:2.0f}/{len(STAGES)}] " * (record.name == PROGRESS.name)
                print(step + record.getMessage(), file=sys.stderr, flush=True)

    logger, display = logging.getLogger("cable_pipeline"), Display()
    logger.setLevel(logging.INFO)
    logger.addHandler(display)
    try:
        with bar if console.is_terminal else contextlib.nullcontext():
            yield
    finally:
        logger.removeHandler(display)
