"""Dagster's run history: where a project keeps it, and keeping it true and small."""

import contextlib
import importlib
import json
import os
import re
import shutil
import sqlite3
import uuid
from collections.abc import Iterator
from pathlib import Path

import dagster as dg
import filelock

from cable_pipeline import bundled
from cable_pipeline.settings import Project
from cable_pipeline.warehouse.disk import project_lock, write_whole

_HOME, _EVENTS, _ALIVE = "dagster", "history/runs", "alive"
_LOG_MANAGER = re.compile(
    r"^compute_logs:\n +module: (?P<module>dagster\._\S+)\n +class: (?P<name>\w+)\n", re.MULTILINE
)
_OPEN_LOG = {"module": "cable_pipeline.assets.event_log", "class": "OpenEventLog"}


def dagster_home(project: Project) -> Path:
    """The project's Dagster folder, made whole or not at all, since two first runs may start together."""
    home = project.state / _HOME
    with _undisturbed(project):
        settings = home / "dagster.yaml"
        if settings.exists():
            _drop_lost_log_manager(settings)
        if not settings.exists() or _is_damaged(home):
            partial, aside = project.state / "dagster.partial", project.state / "dagster.damaged"
            for folder in (partial, aside):
                shutil.rmtree(folder, ignore_errors=True)
            partial.mkdir()
            shutil.copyfile(settings if settings.exists() else bundled.DAGSTER_YAML, partial / "dagster.yaml")
            _drop_lost_log_manager(partial / "dagster.yaml")
            if home.exists():
                home.rename(aside)
            with dg.DagsterInstance.local_temp(os.fspath(partial)) as instance:
                instance.get_runs_count()
                instance.all_instigator_state()
            partial.rename(home)
    return home


def _drop_lost_log_manager(settings: Path) -> None:
    """Our dagster.yaml names a class in a private module of Dagster's. If that moves, Dagster's default will do."""
    text = settings.read_text(encoding="utf-8")
    found = _LOG_MANAGER.search(text)
    if found and not _can_import(found["module"], found["name"]):
        write_whole(settings, text.replace(found[0], "").encode())


def _can_import(module: str, name: str) -> bool:
    try:
        return hasattr(importlib.import_module(module), name)
    except ImportError:
        return False


def _undisturbed(project: Project) -> contextlib.AbstractContextManager[None]:
    return project_lock(project.state, 120, "dagster.lock", quiet=True)


def _is_damaged(home: Path) -> bool:
    for path in (home / name for name in ("history/runs.db", f"{_EVENTS}/index.db", "schedules/schedules.db")):
        try:
            with contextlib.closing(sqlite3.connect(f"{path.as_uri()}?mode=rw", uri=True)) as database:
                database.execute("SELECT count(*) FROM sqlite_master")
        except sqlite3.OperationalError:  # absent or busy
            continue
        except sqlite3.DatabaseError:
            return True
    return False


def open_run_history(project: Project) -> dg.DagsterInstance:
    """With the quicker event log, unless the user has set up other storage or it no longer fits this Dagster."""
    home = dagster_home(project)
    if not re.search(r"^\w*storage:", (home / "dagster.yaml").read_text(encoding="utf-8"), re.MULTILINE):
        events = {**_OPEN_LOG, "config": {"base_dir": os.fspath(home / _EVENTS)}}
        with contextlib.suppress(ImportError, AttributeError, TypeError):
            if importlib.import_module(_OPEN_LOG["module"]).fits_this_dagster():
                return dg.DagsterInstance.local_temp(os.fspath(home), {"event_log_storage": events})
    return dg.DagsterInstance.local_temp(os.fspath(home))


@contextlib.contextmanager
def alive(project: Project, run_id: str) -> Iterator[None]:
    """Hold a lock named for the run, one for each of its processes. A kill leaves the file behind, unlocked."""
    path = project.state / _ALIVE / f"{run_id}.{uuid.uuid4().hex}.lock"
    lock = filelock.FileLock(path, thread_local=False)
    with _undisturbed(project):
        path.parent.mkdir(exist_ok=True)
        lock.acquire()
    try:
        yield
    finally:
        with _undisturbed(project):
            lock.release()
            path.unlink(missing_ok=True)


def _killed_runs(project: Project) -> list[str]:
    killed = []
    with _undisturbed(project):
        for path in (project.state / _ALIVE).glob("*.lock"):
            with contextlib.suppress(filelock.Timeout):
                with filelock.FileLock(path, timeout=0):
                    killed.append(path.name.partition(".")[0])
                path.unlink(missing_ok=True)
    return killed


def tidy_run_history(instance: dg.DagsterInstance, project: Project, own_run_id: str) -> None:
    """Mark the runs that were killed as failed, and forget the oldest runs."""
    for run_id in set(_killed_runs(project)) - {own_run_id}:
        if (killed := instance.get_run_by_id(run_id)) and not killed.is_finished:
            instance.report_run_failed(killed, "The run was killed. The next run has taken over.")
    home = project.state / _HOME
    if Path(instance.root_directory).resolve() != home:  # someone else's Dagster keeps other runs too
        return
    for run in instance.get_runs()[project.settings.operations.keep_runs :]:
        instance.delete_run(run.run_id)
        for shard in (home / _EVENTS).glob(f"{run.run_id}.db*"):
            shard.unlink(missing_ok=True)
    _forget_check_records(home, kept=[run.run_id for run in instance.get_runs()])


def _forget_check_records(home: Path, kept: list[str]) -> None:
    """Deleting a run leaves the results of its asset checks behind, and Dagster has no call that removes them."""
    index = (home / _EVENTS / "index.db").as_uri()
    with (
        contextlib.suppress(sqlite3.OperationalError),  # it is busy, or dagster.yaml names other storage
        contextlib.closing(sqlite3.connect(f"{index}?mode=rw", uri=True)) as database,
        database,
    ):
        # Going by id spares a run that has begun since `kept` was listed.
        database.execute(
            "DELETE FROM asset_check_executions WHERE id < "
            "(SELECT min(id) FROM asset_check_executions WHERE run_id IN (SELECT value FROM json_each(?)))",
            [json.dumps(kept)],
        )
