"""The real web server and daemon."""

import contextlib
import socket
import subprocess
import sys
import time

import dagster as dg
import psutil
import pytest

from cable_pipeline.assets.run_history import dagster_home
from cable_pipeline.settings import load_project
from cable_pipeline.warehouse.disk import project_lock
from tests.projects import published

PATIENCE_SECONDS = 240
LATEST_RUN = "SELECT arg_max(run_id, run_number) FROM meta.runs"


@contextlib.contextmanager
def serving(folder):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = subprocess.Popen([sys.executable, "-m", "cable_pipeline", "ui", str(folder), "--port", str(port)])
    try:
        wait_for(lambda: "127.0.0.1" in listening(psutil.Process(server.pid)))
        yield server, f"http://127.0.0.1:{port}"
    finally:
        started = psutil.Process(server.pid).children(recursive=True)
        server.terminate()
        assert server.wait(60) == 0
        for leftover in psutil.wait_procs(started, 5)[1]:
            leftover.kill()


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.5)
    return result


def succeeded(instance, run):
    wait_for(lambda: instance.get_run_by_id(run.run_id).is_finished)
    return instance.get_run_by_id(run.run_id).is_success


def listening(server):
    addresses = set()
    for process in server.children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            addresses |= {own.laddr.ip for own in process.net_connections() if own.status == "LISTEN"}
    return addresses


@pytest.fixture
def instance(small):
    """The run history of a project whose schedule fires every minute."""
    with (small / "cable.toml").open("a") as settings:
        settings.write('[schedule]\ncron = "* * * * *"\ntimezone = "Europe/Amsterdam"\n')
    with dg.DagsterInstance.from_config(str(dagster_home(load_project(small)))) as opened:
        yield opened


def only_scheduled_run(instance):
    [scheduled] = wait_for(instance.get_runs)
    [nightly] = instance.all_instigator_state()
    instance.update_instigator_state(nightly.with_status(type(nightly.status).STOPPED))
    assert scheduled.tags["dagster/schedule_name"] == "nightly"
    return scheduled


def test_the_ui_shows_the_graph_on_loopback_alone_and_the_schedule_launches_a_run(small, instance, page):
    with serving(small) as (server, address):
        page.set_default_timeout(90_000)
        page.goto(f"{address}/asset-groups")
        for group in ("records", "fits", "network", "policies", "plan", "sensitivity", "thin_data", "reporting"):
            page.get_by_text(group, exact=True).first.wait_for()
        page.goto("about:blank")

        scheduled = only_scheduled_run(instance)
        assert succeeded(instance, scheduled)
        assert listening(psutil.Process(server.pid)) == {"127.0.0.1"}
    assert published(small).one(LATEST_RUN) == scheduled.run_id


@pytest.mark.thorough
def test_the_ui_reruns_the_fits_with_their_downstream(small, instance, page):
    with serving(small) as (_, address):
        page.set_default_timeout(90_000)
        assert succeeded(instance, only_scheduled_run(instance))
        page.goto(f"{address}/asset-groups~key%3A%22hazard_fits%22%2B/")
        page.get_by_role("button", name="Materialize all").click()
        [rerun] = wait_for(lambda: instance.get_runs()[:-1])
        page.goto(f"{address}/assets/hazard_fits")
        page.get_by_text("Show Markdown").first.click()
        page.wait_for_function("() => document.querySelector('img[alt=chart]')?.naturalWidth > 0")
        page.goto("about:blank")
        assert succeeded(instance, rerun)
        steps = {stats.step_key for stats in instance.get_run_step_stats(rerun.run_id)}
    assert {"hazard_fits", "work_plan", "published"} <= steps
    assert "life_data" not in steps
    assert published(small).one(LATEST_RUN) == rerun.run_id


@pytest.mark.thorough
def test_a_scheduled_run_and_one_from_the_command_line_take_turns(small, instance):
    with serving(small):
        with project_lock(small / ".state", 0):  # until both stand at the door
            scheduled = only_scheduled_run(instance)
            wait_for(lambda: instance.get_run_step_stats(scheduled.run_id))
            by_hand = subprocess.Popen(
                [sys.executable, "-m", "cable_pipeline", "run", str(small)], stderr=subprocess.PIPE, text=True
            )
            assert any("Waiting for another run" in line for line in by_hand.stderr)
        by_hand.communicate()
        assert (by_hand.returncode, succeeded(instance, scheduled)) == (0, True)
    assert dict(published(small).rows("SELECT run_id, run_number FROM meta.runs WHERE run_number > 1")) in [
        dict(zip((run.run_id for run in instance.get_runs()), numbers, strict=True)) for numbers in ((2, 3), (3, 2))
    ]
