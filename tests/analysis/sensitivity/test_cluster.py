import socket
import sys
import time
from unittest import mock

import distributed
import pytest

from cable_pipeline.analysis.sensitivity.compute import check_cluster
from cable_pipeline.errors import InputError
from cable_pipeline.settings.records import Operations
from tests.projects import rerun

DRAWS = "uncertainty.draws=20", 'sensitivity.parameters=["onset"]'
ON_THIS_MACHINE = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}


def solved(folder, *overrides):
    contents = rerun(folder, *DRAWS, *overrides, until="uncertainty sensitivity").contents("results")
    return [contents[f"results.{name}"] for name in ("uncertainty", "action_confidence", "sensitivity")]


def test_two_workers_give_the_same_numbers_and_one_without_the_package_is_named(small):
    local = solved(small)
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **ON_THIS_MACHINE) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,  # a real run finds no client of ours to lean on
    ):
        address = f"operations.dask_scheduler={cluster.scheduler_address}"
        assert solved(small, address) == local
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        operations = Operations(dask_scheduler=cluster.scheduler_address, dask_timeout_seconds=1)
        client.run(lambda: setattr(sys.modules["cable_pipeline"], "__version__", "0.0.1"))
        with pytest.raises(InputError, match=r"has version 0\.0\.1"):
            check_cluster(operations)
        client.run(lambda: sys.modules.update(cable_pipeline=None))
        with pytest.raises(InputError, match=r"127\.0\.0\.1:\d+ cannot import cable_pipeline"):
            solved(small, address, "uncertainty.draws=21")  # or the tables would be kept
        cluster.scale(0)
        while client.nthreads():
            time.sleep(0.1)
        with pytest.raises(InputError, match="no worker joined within 1 s"):
            check_cluster(operations)


def test_an_unreachable_scheduler_is_a_clear_error(small):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        with pytest.raises(InputError, match="cannot be reached"):
            solved(
                small,
                f"operations.dask_scheduler=tcp://127.0.0.1:{ours.getsockname()[1]}",
                "operations.dask_timeout_seconds=1",
            )


def test_a_cluster_whose_workers_all_leave_does_not_leave_the_run_hanging(small):
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **ON_THIS_MACHINE) as cluster:
        hand_out = distributed.Client.map

        def once_they_have_left(client, *arguments, **options):
            cluster.scale(0)
            while client.nthreads():
                time.sleep(0.1)
            return hand_out(client, *arguments, **options)

        with (
            mock.patch.object(distributed.Client, "map", once_they_have_left),
            pytest.raises(InputError, match="every worker has left"),
        ):
            solved(small, f"operations.dask_scheduler={cluster.scheduler_address}", "operations.dask_timeout_seconds=1")
