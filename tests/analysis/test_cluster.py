import socket
import sys

import distributed
import pytest

from cable_pipeline.errors import InputError
from tests.projects import rerun

DRAWS = "uncertainty.draws=20", 'sensitivity.parameters=["onset"]'


def solved(folder, *overrides):
    contents = rerun(folder, *DRAWS, *overrides, until="uncertainty sensitivity").contents("results")
    return [contents[f"results.{name}"] for name in ("uncertainty", "action_confidence", "sensitivity")]


def test_two_workers_give_the_same_numbers_and_one_without_the_package_is_named(small):
    local = solved(small)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        cluster.get_client() as client,
    ):
        address = f"operations.dask_scheduler={cluster.scheduler_address}"
        assert solved(small, address) == local
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        client.run(lambda: sys.modules.update(cable_pipeline=None), workers=list(client.nthreads())[:1])
        with pytest.raises(InputError, match=r"127\.0\.0\.1:\d+ cannot import cable_pipeline"):
            solved(small, address)


def test_an_unreachable_scheduler_is_a_clear_error(small):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        with pytest.raises(InputError, match="cannot be reached"):
            solved(
                small,
                f"operations.dask_scheduler=tcp://127.0.0.1:{ours.getsockname()[1]}",
                "operations.dask_timeout_seconds=1",
            )
