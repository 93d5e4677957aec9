import os
import subprocess
import sys

import dagster as dg
import pytest

from cable_pipeline.assets import graph
from cable_pipeline.assets.run_history import dagster_home
from cable_pipeline.assets.stage import materialize
from cable_pipeline.errors import InputError
from cable_pipeline.settings import load_project
from tests.projects import ROOT, STAGE_NAMED, published, workspace


def test_every_asset_shows_its_table_and_checks_list_their_rows(demo):
    with dg.DagsterInstance.from_config(str(dagster_home(load_project(demo)))) as instance:
        [cli_run] = instance.get_runs()
        events = [entry.dagster_event for entry in instance.all_logs(cli_run.run_id) if entry.dagster_event]
    assert cli_run.is_success
    shown = {event.step_key: event.materialization.metadata for event in events if event.is_step_materialization}
    assert set(shown) == {stage.name for stage in graph.STAGES}
    assert all(
        {"dagster/row_count", "dagster/column_schema", "preview"} <= set(metadata) for metadata in shown.values()
    )
    assert {name for name, metadata in shown.items() if "chart" in metadata} == {"hazard_fits", "sensitivity"}
    assert all(stage.function.__doc__ for stage in graph.STAGES)
    checks = [event.event_specific_data for event in events if event.event_type_value == "ASSET_CHECK_EVALUATION"]
    failed = {(check.asset_key.path[0], check.check_name): check for check in checks if not check.passed}
    assert set(failed) == {
        ("segments", "register_is_complete"),
        ("failures", "outages_are_linked"),
        ("hazard_fits", "types_are_fitted"),
    }
    [undated] = [check for check in checks if check.check_name == "register_is_complete"]
    assert len(undated.metadata["rows of warning 2"].records) == 50


def rerun_from(folder, first, *overrides):
    with workspace(folder, *overrides) as work:
        for stage in graph.STAGES:
            if stage is first or first in stage.upstream():
                materialize(stage, work)


def test_a_partial_rerun_republishes_but_never_mixes_inputs(small):
    rerun_from(small, STAGE_NAMED["hazard_fits"], "policy.max_failures=4")
    assert published(small).one("SELECT max(run_number) FROM meta.runs") == 2
    with pytest.raises(InputError, match=r"would mix results of different inputs: .*policies"):
        rerun_from(small, STAGE_NAMED["work_plan"], "policy.max_failures=5")
    register = small / "register.csv"
    register.write_text(register.read_text().replace(",PILC,", ",XLPE,", 1))
    with workspace(small, "policy.max_failures=4") as work:
        materialize(STAGE_NAMED["raw_register"], work)
        with pytest.raises(InputError, match="row_counts did not run"):
            materialize(STAGE_NAMED["published"], work)
    assert published(small).one("SELECT max(run_number) FROM meta.runs") == 2


def test_a_stale_extract_and_a_row_that_goes_missing_fail_their_checks(small):
    os.utime(small / "outages.csv", (0, 0))
    with workspace(small, "quality.stale_after_days=7") as work:
        assert [
            check.check_name
            for check in materialize(STAGE_NAMED["raw_outages"], work).check_results
            if not check.passed
        ] == ["is_fresh"]
        work.store.execute("DELETE FROM raw.outages WHERE line = 2")
        assert [finding.check for finding in STAGE_NAMED["row_counts"].run(work)] == ["rows_reconcile"]


def test_dg_loads_the_definitions_of_the_checkout(small):
    scripts = os.path.dirname(sys.executable)  # noqa: PTH120
    environment = {
        **os.environ,
        "CABLE_PIPELINE_PROJECT": str(small),
        "DAGSTER_HOME": str(dagster_home(load_project(small))),
        "PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}",
    }
    result = subprocess.run(["dg", "list", "defs", "--json"], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert all(name in result.stdout for name in ("hazard_fits", "nightly", "0 2 * * *")), result.stderr
