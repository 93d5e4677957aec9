import datetime
import sys
from unittest import mock

import dagster as dg
import pytest

from cable_pipeline.assets import project_definitions
from cable_pipeline.assets.freshness import longest_wait
from cable_pipeline.assets.run_history import dagster_home, open_run_history
from cable_pipeline.errors import InputError
from cable_pipeline.settings import load_project
from tests.assets import team
from tests.projects import Database, make, published

LIGHT = "[operations]\nsettle_seconds = 0\n"
LIFETIMES = "cable_type,age,failed\n" + "".join(f"PILC,{age},yes\n" for age in (31, 38, 42, 47, 55))


@pytest.fixture
def projects(tmp_path):
    make(tmp_path / "north", LIGHT + '[study]\nname = "North"', lifetimes=LIFETIMES)
    make(tmp_path / "south", LIGHT + '[study]\nname = "South"\n[schedule]\ncron = "0 3 * * 1-5"')
    return tmp_path


def kept(result):
    return {event.materialization.metadata["kept"].value for event in result.get_asset_materialization_events()[:-1]}


@mock.patch("cable_pipeline.assets.keeping.draw_and_keep")
@mock.patch("cable_pipeline.assets.metadata.draw", return_value=None)
@mock.patch("cable_pipeline.reporting.sections.blocks.draw", return_value=None)
def test_two_projects_and_a_job_of_the_teams_merge_and_all_run(_, __, ___, projects):
    definitions = team.definitions(projects)
    dg.Definitions.validate_loadable(definitions)
    assert definitions.executor is None
    assert definitions.resolve_job_def("meters").executor_def.name == "multi_or_in_process_executor"
    for job in ("north_cable_pipeline", "cables_south_rerun_all", "meters"):
        assert definitions.resolve_job_def(job).execute_in_process().success
    for name in ("North", "South"):
        assert f'"name":"{name}"' in published(projects / name.lower()).one("SELECT settings FROM meta.runs")
    assert definitions.resolve_schedule_def("cables_south_nightly").cron_schedule == "0 3 * * 1-5"
    policy = {spec.key.to_user_string(): spec.freshness_policy for spec in definitions.resolve_all_asset_specs()}
    assert policy["north/published"].warn_window.to_timedelta() == datetime.timedelta(hours=26)
    assert policy["cables/south/published"].warn_window.to_timedelta() == datetime.timedelta(hours=74)


@pytest.mark.thorough
def test_the_nightly_job_keeps_what_the_other_job_makes_anew(projects):
    definitions = project_definitions(projects / "south")
    jobs = ("cable_pipeline", "cable_pipeline", "rerun_all")
    assert [kept(definitions.resolve_job_def(job).execute_in_process()) for job in jobs] == [{False}, {True}, {False}]


@pytest.mark.thorough
def test_under_the_multiprocess_executor_the_steps_take_turns(projects):
    job = dg.build_reconstructable_job("tests.assets.team", "reading_job", reconstructable_args=(str(projects),))
    two_at_once = {"execution": {"config": {"multiprocess": {"max_concurrent": 2}}}}
    with (
        dg.instance_for_test({"telemetry": {"enabled": False}}) as instance,
        dg.execute_job(job, instance, run_config=two_at_once) as result,
    ):
        assert result.success
        assert len({event.pid for event in result.get_asset_materialization_events()}) == 3
    store = Database(projects / "north" / ".state" / "store.duckdb")
    assert store.one("SELECT count(*) FROM meta.stages") == 3


@pytest.mark.parametrize(
    ("cron", "hours"),
    [("0 2 * * *", 24), ("*/15 * * * *", 0.25), ("0 6,18 * * *", 12), ("0 8-17 * * 1-5", 63), ("0 2 1 * *", 31 * 24)],
)
def test_the_longest_wait_of_a_schedule(cron, hours):
    assert longest_wait(cron) == datetime.timedelta(hours=hours)


def test_a_bad_prefix_or_schedule_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="key_prefix"):
        project_definitions(make(tmp_path), key_prefix="north side")
    with pytest.raises(InputError, match="schedule.cron"):
        project_definitions(make(tmp_path, '[schedule]\ncron = "0 25 * * *"'))


def test_the_run_history_opens_when_dagsters_private_classes_have_moved(tmp_path, monkeypatch):
    project = load_project(make(tmp_path))
    with open_run_history(project) as instance:
        assert type(instance.event_log_storage).__name__ == "OpenEventLog"
    settings = dagster_home(project) / "dagster.yaml"
    settings.write_text(settings.read_text().replace("noop_compute_log_manager", "moved_away"))
    monkeypatch.setitem(sys.modules, "cable_pipeline.assets.event_log", None)
    with open_run_history(project) as instance:
        assert type(instance.event_log_storage).__name__ == "SqliteEventLogStorage"
        assert instance.compute_log_manager
        assert not instance.telemetry_enabled
