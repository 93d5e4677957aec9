import shutil
import threading
import time
from unittest import mock

import dagster as dg
import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cable_pipeline.assets import graph, project_definitions
from cable_pipeline.assets.execution import Execution
from cable_pipeline.assets.runner import NotStarted, Runner
from cable_pipeline.cli import main
from cable_pipeline.errors import InputError
from tests.projects import STAGE_NAMED, make, published, rerun, workspace

BACKTEST, POLICIES = STAGE_NAMED["backtest"], STAGE_NAMED["policies"]


@settings(max_examples=15)
@given(st.lists(st.sampled_from([0, 0, 0.001, 0.004]), min_size=len(graph.STAGES), max_size=len(graph.STAGES)))
def test_however_long_stages_take_each_follows_those_before_it_and_two_run_at_most(seconds):
    running, finished, beside, idle = set(), set(), {}, []

    def run(stage):
        running.add(stage)
        assert finished >= set(stage.upstream())
        time.sleep(seconds[graph.STAGES.index(stage)])
        beside[stage] = running - {stage}
        finished.add(stage)
        running.remove(stage)
        return stage.name

    runner = Runner(graph.STAGES, run, lambda: idle.append(not running), 2)
    assert [runner.result(stage) for stage in graph.STAGES] == [stage.name for stage in graph.STAGES]
    assert max(map(len, beside.values())) <= 1
    assert set(idle) == {True}


def test_a_failure_lets_the_stage_beside_it_finish_and_starts_no_other():
    together = threading.Barrier(2, timeout=10)

    def run(stage):
        if stage in (BACKTEST, POLICIES):
            together.wait()
        if stage is POLICIES:
            raise InputError("no costs")
        time.sleep(0.2 * (stage is BACKTEST))
        return "done"

    runner = Runner([BACKTEST, POLICIES, STAGE_NAMED["mechanisms"]], run, lambda: None, 2)
    assert runner.result(BACKTEST) == "done"
    with pytest.raises(InputError, match="no costs"):
        runner.result(POLICIES)
    with pytest.raises(NotStarted):
        runner.result(STAGE_NAMED["mechanisms"])


def test_a_head_start_takes_a_spare_place_between_its_two_stages():
    last, order, is_planned = graph.STAGES[-1], [], threading.Event()
    records, plan = last.head_starts[-2:]

    def run(errand):
        if errand is records:
            assert is_planned.wait(10)
            time.sleep(0.1)  # time for the next head start to overtake it, if it could
        order.append(errand)
        if errand is plan.after:
            is_planned.set()

    Runner([*graph.STAGES, *last.head_starts], run, lambda: None, 2).result(last)
    expected = [records.after, plan.after, records, plan, last]
    assert [errand for errand in order if errand in expected] == expected


def test_a_failure_to_make_room_is_that_of_the_next_stage():
    runner = Runner([BACKTEST], mock.Mock(), mock.Mock(side_effect=OSError("the disk is full")), 2)
    with pytest.raises(OSError, match="the disk is full"):
        runner.result(BACKTEST)


def test_a_run_that_ends_early_interrupts_the_query_of_a_running_stage(tmp_path):
    started, errors = threading.Event(), []

    def endless(stage, work):
        if stage is BACKTEST:
            return started.wait(10)
        started.set()
        with pytest.raises(duckdb.InterruptException) as caught:
            work.store.execute("SELECT sum(hash(range)) FROM range(1e13::BIGINT)")
        return errors.append(caught.value)

    with workspace(make(tmp_path), "operations.workers=2") as work:
        assert Execution(work).result_of(BACKTEST, endless, [BACKTEST, POLICIES])
    assert len(errors) == 1


@pytest.mark.thorough
def test_stages_side_by_side_leave_the_same_tables_as_in_turn(small, tmp_path):
    busy = ("uncertainty.draws=4", 'sensitivity.parameters=["onset"]', "scenarios.dear.costs.failure=50000")
    other = shutil.copytree(small, tmp_path / "other")
    tables = [
        rerun(folder, *busy, f"operations.workers={workers}", until="published", force=True).contents("life", "results")
        for folder, workers in ((small, 2), (other, 1))
    ]
    assert tables[0] == tables[1]


def test_the_command_names_the_stage_that_failed_and_not_one_that_it_kept_from_starting(small, capsys):
    def failing(stage, work):
        time.sleep(0.5 * (stage is BACKTEST))
        if stage is POLICIES:
            raise InputError("no costs")
        return dg.MaterializeResult(
            metadata={}, check_results=[dg.AssetCheckResult(check_name=name, passed=True) for name in stage.checks]
        )

    with mock.patch("cable_pipeline.assets.stage.materialize", failing):
        assert main(["run", str(small)]) == 2
    assert "Error: no costs" in capsys.readouterr().err
    assert published(small).one("SELECT count(*) FROM meta.runs") == 1


@pytest.mark.thorough
@pytest.mark.parametrize(("chosen", "started"), [(None, [len(graph.STAGES)]), (["raw_gis", "raw_outages"], [1, 1])])
def test_only_a_run_of_the_whole_job_starts_stages_ahead_of_their_steps(tmp_path, chosen, started):
    job = project_definitions(make(tmp_path)).resolve_job_def("cable_pipeline")
    with mock.patch("cable_pipeline.assets.execution.Runner", wraps=Runner) as runner:
        assert job.execute_in_process(asset_selection=chosen and list(map(dg.AssetKey, chosen))).success
    assert [len(set(call.args[0]) & set(graph.STAGES)) for call in runner.call_args_list] == started
