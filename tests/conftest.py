"""Finished projects that many tests read. Each is run once, however many workers there are."""

import os

os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import gc
import shutil

import filelock
import pytest
from hypothesis import settings

from cable_pipeline import bundled
from cable_pipeline.simulation.extracts import write_project
from cable_pipeline.simulation.network import simulate_network
from tests.measures.browser import CHROMIUM, new_page
from tests.projects import KITCHENER, command, make, public_data, run

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")


def pytest_collection_finish():
    """As the command line does: the libraries' own objects would otherwise be searched for garbage again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def finished(name, build):
        with filelock.FileLock(root / f"{name}.lock"):
            if not (root / f"{name}.done").exists():
                shutil.rmtree(root / name, ignore_errors=True)
                build(root / name)
                (root / f"{name}.done").touch()
        return root / name

    return finished


@pytest.fixture(scope="session")
def demo(once):
    def build(folder):
        assert command("init", folder, "--example", "demo").returncode == 0
        result = command("run", folder)
        assert result.returncode == 0, result.stderr
        (folder / "printed.txt").write_text(result.stdout)

    return once("demo", build)


@pytest.fixture(scope="session")
def example(once):
    def finished(name):
        def build(folder):
            bundled.copy_example(name, folder)
            run(folder, "uncertainty.draws=20", quick=False)

        return once(name, build)

    return finished


@pytest.fixture(scope="session")
def kitchener(once):
    text = KITCHENER.format(folder=public_data("kitchener/2024"))
    return once(
        "kitchener",
        lambda folder: run(
            make(folder, text),
            "uncertainty.draws=10",
            'sensitivity.parameters=["onset"]',
            "sensitivity.two_way=[]",
            quick=False,
        ),
    )


@pytest.fixture(scope="session")
def calgary(once):
    """Real yearly totals of water mains, with made-up costs."""
    inputs = {name: public_data(f"calgary/{name}.csv").read_text() for name in ("vintages", "yearly_failures")}
    costs = "[costs]\nreplace_per_km = 150000\nfailure = 18500\n[policy]\nactions = ['replace']\n"
    few = ("uncertainty.draws=20", "sensitivity.parameters=[]", "sensitivity.two_way=[]")
    return once("calgary", lambda folder: run(make(folder, costs, **inputs), *few, quick=False))


@pytest.fixture
def small(once, tmp_path):
    """A copy of a finished project of 400 segments, to do anything to."""

    def build(folder):
        write_project(folder, simulate_network(400, 3), 3)
        settings = (
            (folder / "cable.toml")
            .read_text()
            .partition("[scenarios")[0]
            .replace("[policy.own.third_failure]\nat_failures = 3", "")
        )
        light = (
            "[operations]\nsettle_seconds = 0\n[uncertainty]\ndraws = 0\n[sensitivity]\nparameters = []\ntwo_way = []\n"
        )
        (folder / "cable.toml").write_text(
            settings + light + '[hazard]\nmodels = ["weibull"]\nmethods = []\n[forecast]\nyears = 5\n'
        )
        run(folder)

    return shutil.copytree(once("small", build), tmp_path / "project")


@pytest.fixture
def page():
    if not CHROMIUM:
        pytest.skip("Chromium is not on the PATH")
    with new_page() as opened:
        yield opened
