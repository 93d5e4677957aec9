"""`cable-pipeline ui`: Dagster's web server and daemon for one project, until either ends or the user stops them."""

import importlib.metadata
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

from cable_pipeline.assets.execution import WorkspaceConfig
from cable_pipeline.assets.job import build_definitions
from cable_pipeline.assets.run_history import dagster_home
from cable_pipeline.errors import InputError, PipelineError
from cable_pipeline.settings import load_project

HOST = "127.0.0.1"  # the UI has no login


def main(folder: Path, port: int) -> None:
    project = load_project(folder)
    schedule = project.settings.schedule
    build_definitions(WorkspaceConfig(folder=os.fspath(project.folder)), schedule)  # refuses a bad schedule
    try:
        socket.create_server((HOST, port)).close()
    except (OSError, OverflowError):
        raise InputError(f"Port {port} is in use or not allowed. Choose another with --port.") from None
    home = dagster_home(project)
    locations = {
        "load_from": [
            {"python_module": {"module_name": "cable_pipeline.definitions", "location_name": "cable_pipeline"}}
        ]
    }
    (home / "workspace.yaml").write_text(json.dumps(locations))
    environment = {**os.environ, "DAGSTER_HOME": os.fspath(home), "CABLE_PIPELINE_PROJECT": os.fspath(project.folder)}
    shared = ["--workspace", "workspace.yaml", "--log-level", "warning", "--code-server-log-level", "warning"]
    commands = (
        [*_script("dagster-webserver"), "--host", HOST, "--port", str(port)],
        [*_script("dagster-daemon"), "run"],
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    servers = [subprocess.Popen([*command, *shared], cwd=home, env=environment) for command in commands]
    when = (
        f'runs on the schedule "{schedule.cron_expression}" ({schedule.timezone})'
        if schedule.enabled
        else "has its schedule turned off"
    )
    print(f"The Dagster UI is starting at http://{HOST}:{port}. The pipeline {when}. Press Ctrl+C to stop.", flush=True)
    try:
        while all(server.poll() is None for server in servers):
            time.sleep(0.5)
        raise PipelineError("Dagster's web server or daemon has stopped; its own message is above.")
    except KeyboardInterrupt:
        pass
    finally:
        for server in servers:
            server.terminate()
        for server in servers:
            try:
                server.wait(20)
            except subprocess.TimeoutExpired:
                server.kill()


def _script(name: str) -> list[str]:
    """One of Dagster's commands, in this interpreter: a service's PATH seldom has the environment's scripts."""
    entry = importlib.metadata.entry_points(group="console_scripts")[name]
    return [sys.executable, "-c", f"import sys, {entry.module}; sys.exit({entry.module}.{entry.attr}())"]
