"""The real web server and daemon."""

import contextlib
import socket
import subprocess
import sys
import time

import dagster as dg
import psutil
from playwright.sync_api import expect

from cable_pipeline.assets.run_history import dagster_home
from cable_pipeline.settings import load_project
from tests.projects import published

PATIENCE_SECONDS = 240


@contextlib.contextmanager
def serving(folder):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = subprocess.Popen([sys.executable, "-m", "cable_pipeline", "ui", str(folder), "--port", str(port)])
    try:
        wait_for(lambda: socket.socket().connect_ex(("127.0.0.1", port)) == 0)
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


def finished_run(instance, **tags):
    return wait_for(lambda: [run for run in instance.get_runs(dg.RunsFilter(tags=tags)) if run.is_finished])[-1]


def test_the_daemon_launches_the_schedule_and_its_run_succeeds(small):
    with (small / "cable.toml").open("a") as settings:
        settings.write('[schedule]\ncron = "* * * * *"\ntimezone = "Europe/Amsterdam"\n')
    with dg.DagsterInstance.from_config(str(dagster_home(load_project(small)))) as instance, serving(small) as (server, _):
        scheduled = finished_run(instance, **{"dagster/schedule_name": "nightly"})
        processes = psutil.Process(server.pid).children(recursive=True)
        listening = {own.laddr.ip for process in processes if process.is_running() for own in process.net_connections() if own.status == "LISTEN"}
    assert scheduled.is_success
    assert listening == {"127.0.0.1"}
    assert (scheduled.run_id,) in published(small).rows("SELECT run_id FROM meta.runs")


def test_the_ui_shows_the_graph_and_reruns_the_fits_with_their_downstream(small, page):
    with dg.DagsterInstance.from_config(str(dagster_home(load_project(small)))) as instance, serving(small) as (_, address):
        page.route(lambda url: not url.startswith((address, "data:", "blob:")), lambda route: route.abort())
        page.set_default_timeout(90_000)
        page.goto(f"{address}/locations/cable_pipeline/jobs/cable_pipeline")
        for name in ("raw_register", "life_data", "hazard_fits", "work_plan", "published"):
            expect(page.get_by_text(name, exact=True).first).to_be_attached(timeout=90_000)
        page.goto(f'{address}/locations/cable_pipeline/jobs/cable_pipeline~key:"hazard_fits"+/')
        page.get_by_role("button", name="Materialize all").click()
        rerun = finished_run(instance)
        assert rerun.is_success
        steps = {stats.step_key for stats in instance.get_run_step_stats(rerun.run_id)}
        page.goto(f"{address}/assets/hazard_fits")
        expect(page.locator("img[alt=chart]").or_(page.get_by_text("Show Markdown")).first).to_be_visible(timeout=90_000)
    assert {"hazard_fits", "work_plan", "published"} <= steps
    assert "life_data" not in steps
    assert published(small).one("SELECT arg_max(run_id, run_number) FROM meta.runs") == rerun.run_id
