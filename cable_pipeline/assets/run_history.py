"""Dagster's run history: where a project keeps it, and keeping it true and small."""

import os
import re
import shutil
from pathlib import Path

import dagster as dg
from dagster._core.instance.ref import InstanceRef

from cable_pipeline import bundled
from cable_pipeline.assets.event_log import OpenEventLog
from cable_pipeline.settings import Project
from cable_pipeline.warehouse.disk import project_lock

_HOME, _EVENTS = "dagster", "history/runs"


def dagster_home(project: Project) -> Path:
    """The project's Dagster folder, made whole or not at all, since two first runs may start together."""
    home = project.state / _HOME
    with project_lock(project.state, 120, "dagster.lock"):
        if not (home / "dagster.yaml").exists():
            partial = project.state / "dagster.partial"
            for folder in (partial, home):
                shutil.rmtree(folder, ignore_errors=True)
            partial.mkdir()
            shutil.copyfile(bundled.DAGSTER_YAML, partial / "dagster.yaml")
            with dg.DagsterInstance.from_config(os.fspath(partial)) as instance:
                instance.get_runs_count()
                instance.all_instigator_state()
            partial.rename(home)
    return home


def open_run_history(project: Project) -> dg.DagsterInstance:
    home = dagster_home(project)
    events = {
        "module": OpenEventLog.__module__,
        "class": OpenEventLog.__name__,
        "config": {"base_dir": os.fspath(home / _EVENTS)},
    }
    # Whoever has set up other storage in dagster.yaml keeps it.
    is_ours = not re.search(r"^\w*storage:", (home / "dagster.yaml").read_text(encoding="utf-8"), re.MULTILINE)
    overrides = {"event_log_storage": events} if is_ours else {}
    return dg.DagsterInstance.from_ref(InstanceRef.from_dir(os.fspath(home), overrides=overrides))


def tidy_run_history(instance: dg.DagsterInstance, project: Project, killed_run_id: str | None) -> None:
    """Mark the run that died holding the project as failed, and forget the oldest runs."""
    if killed_run_id and (killed := instance.get_run_by_id(killed_run_id)) and not killed.is_finished:
        instance.report_run_failed(killed, "The run was killed. The next run has taken over.")
    home = project.state / _HOME
    if Path(instance.root_directory).resolve() != home:  # someone else's Dagster keeps other runs too
        return
    for run in instance.get_runs()[project.settings.operations.keep_runs :]:
        instance.delete_run(run.run_id)
        for shard in (home / _EVENTS).glob(f"{run.run_id}.db*"):
            shard.unlink(missing_ok=True)
