"""Runs that fail, collide or are stopped, and what they leave in the run history."""

import contextlib
import signal
import sqlite3
import subprocess
import sys

import dagster as dg
import pytest

from cable_pipeline.assets.run_history import dagster_home
from cable_pipeline.cli import main
from cable_pipeline.settings import load_project
from cable_pipeline.warehouse.disk import project_lock
from tests.projects import published, sets

FAILING = "inputs.gis.path=gone.csv"


def start(folder):
    return subprocess.Popen(
        [sys.executable, "-m", "cable_pipeline", "run", str(folder)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )


def statuses(folder):
    with dg.DagsterInstance.from_config(str(dagster_home(load_project(folder)))) as instance:
        return sorted(own.status.value for own in instance.get_runs())


def test_a_failed_run_raises_the_alert_and_old_runs_are_forgotten(small):
    script = "import sys; open('alert.txt', 'a').write(sys.stdin.read())"
    failing = sets(
        FAILING,
        "operations.keep_runs=1",
        f"operations.on_failure=['{sys.executable}', '-c', \"{script}\"]",
    )
    assert [main(["run", str(small), *failing]) for _ in range(2)] == [2, 2]
    assert (small / "alert.txt").read_text().count("gone.csv") == 2
    with dg.DagsterInstance.from_config(str(dagster_home(load_project(small)))) as instance:
        assert instance.get_runs_count() == 1
    events = small / ".state" / "dagster" / "history" / "runs"
    assert len(list(events.glob("*-*.db"))) == 1
    with contextlib.closing(sqlite3.connect(events / "index.db")) as index:
        assert index.execute("SELECT count(DISTINCT run_id) FROM asset_check_executions").fetchall() == [(1,)]


@pytest.mark.thorough
def test_runs_take_turns_and_one_that_is_killed_is_marked_as_failed(small):
    def waits(process):
        return "Waiting for another run" in next(line for line in process.stderr if line.startswith(("[", "Waiting")))

    with start(small) as first, start(small) as second:
        [waiting] = [process for process in (first, second) if waits(process)]
        (first if waiting is second else second).kill()
        waiting.communicate()
    assert waiting.returncode == 0
    assert statuses(small) == ["FAILURE", "SUCCESS"]


def test_a_run_that_is_killed_while_it_waits_is_marked_as_failed_too(small):
    with project_lock(small / ".state", 0), start(small) as waiting:
        assert any("Waiting for another run" in line for line in waiting.stderr)
        waiting.kill()
    assert statuses(small) == ["STARTED"]
    main(["run", str(small), *sets(FAILING)])
    assert statuses(small) == ["FAILURE", "FAILURE"]


@pytest.mark.thorough
def test_a_run_that_is_told_to_stop_says_so_in_a_word(small):
    with start(small) as running:
        assert any("hazard_fits" in line for line in running.stderr)
        running.send_signal(signal.SIGTERM)
        said = [line for line in running.stderr if not line.startswith("[")]
    assert (running.returncode, said) == (1, ["Interrupted.\n"])
    assert published(small).one("SELECT count(*) FROM meta.runs") == 1


def test_a_damaged_run_history_is_set_aside_and_an_alert_that_fails_is_reported(small, capsys):
    (dagster_home(load_project(small)) / "history" / "runs.db").write_text("rubbish")
    assert main(["run", str(small), *sets(FAILING, 'operations.on_failure=["no-such-program"]')]) == 2
    assert "The alert in operations.on_failure failed" in capsys.readouterr().err
    assert statuses(small) == ["FAILURE"]
    assert (small / ".state" / "dagster.damaged").exists()
