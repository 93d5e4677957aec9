import multiprocessing
import os
import re
import shutil
import signal
from pathlib import Path
from unittest import mock

import openpyxl
import pyogrio
import pytest

from cable_pipeline.errors import PipelineError
from cable_pipeline.warehouse.disk import project_lock
from tests.projects import make, published, run
from tests.warehouse import dying

KILLS = [
    ("warehouse.store.Store._migrate", 1, True),
    ("warehouse.store.Store.build", 1, True),
    ("warehouse.contents.Contents.keep", 2, False),
    ("warehouse.disk.flush", 2, False),
    ("ingest.history.fold.find_successions", 1, True),
    ("ingest.history.replay.fold_in", 1, True),
    ("warehouse.archive.Archive.record", 1, False),
    ("warehouse.archive.Archive.record", 1, True),
    ("warehouse.snapshots.Snapshots.save", 1, False),
    ("warehouse.snapshots.Snapshots.keep_only", 1, False),
    ("ingest.history.resolve._show", 2, True),
    ("analysis.records.stages.link_failures", 1, False),
    ("analysis.records.stages.derive_life_data", 1, True),
    ("analysis.fits.hazard_fits.keep_fitted", 1, False),
    ("analysis.plan.job_tables._write_advice", 1, True),
    ("reporting.outputs.record_run", 1, True),
    ("warehouse.publish._copy_statements", 20, False),
    ("reporting.draft.Draft.take", 1, True),
    ("reporting.xlsx._with_rows", 2, True),
    ("warehouse.publish.flush", 2, True),
    ("warehouse.publish.exchange", 1, False),
    ("warehouse.publish.exchange", 1, True),
    ("warehouse.archive.Archive.record_runs", 1, False),
    ("warehouse.store.Store.close", 1, False),
]


def night(folder, year, ids):
    register = "segment_id,cable_type,installed_on,length\n" + "".join(f"{name},XLPE,1980-01-01,1\n" for name in ids)
    gis = "segment_id,wkt\n" + "".join(f'{name},"LINESTRING (5 52, 5 52.009)"\n' for name in ids)
    settings = (
        f"[study]\nrecords_start = 2000-01-01\nrecords_end = {year}-12-31\n[forecast]\nyears = "
        '1\n[policy]\nactions = []\n[inputs.gis]\npath = "gis.csv"\ncrs = 4326'
    )
    return make(
        folder,
        settings,
        register=register,
        gis=gis,
        outages=f"outage_id,occurred_on,segment_id\n{year},{year}-06-01,{ids[0]}\n",
    )


@pytest.fixture
def second_night(once, tmp_path):
    """Last night's results stand, and tonight's files have lost segment A and its outage."""
    first = once("first night", lambda folder: dying.run_without_charts(night(folder, 2020, "ABC")))
    return night(shutil.copytree(first, tmp_path / "project"), 2021, "BC")


def in_child(function, *arguments):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.warehouse.dying"])
    (child := context.Process(target=function, args=arguments)).start()
    child.join(120)
    if child.is_alive():
        child.kill()
        pytest.fail("the run hangs")
    return child.exitcode


def segments_in_each_output(folder):
    output = folder / "output"
    year = int(re.search(r"Records to (\d{4})", (output / "report.html").read_text())[1])
    workbook = dict(openpyxl.load_workbook(output / "plan.xlsx")["Summary"].values)
    return {
        len(published(folder).contents("life", "results")["life.stock"]),
        len(pyogrio.read_arrow(output / "segments.gpkg", layer="segments")[1]),
        workbook["Segments in service"],
        {2020: 3, 2021: 2}[year],
    }


def assert_next_run_recovers(folder):
    numbers = published(folder).one("SELECT list(run_number ORDER BY run_number) FROM meta.runs")
    dying.run_without_charts(folder)
    assert segments_in_each_output(folder) == {2}
    assert published(folder).rows("SELECT segment_id, failures, year(exit_on) FROM life.spells ORDER BY 1") == [
        ("A", 1, 2021),
        ("B", 1, 2022),
        ("C", 0, 2022),
    ]
    assert len(list((folder / "output").iterdir())) == 4
    assert published(folder).one("SELECT list(run_number ORDER BY run_number) FROM meta.runs") == [
        *numbers,
        numbers[-1] + 1,
    ]


@pytest.mark.parametrize(
    ("target", "call", "after"),
    [pytest.param(*kill, marks=[] if at in (5, 20, 21) else pytest.mark.thorough) for at, kill in enumerate(KILLS)],
)
def test_a_kill_leaves_one_runs_outputs_whole_and_loses_no_history(second_night, target, call, after):
    assert in_child(dying.killed_run, second_night, f"cable_pipeline.{target}", call, after, True) == -signal.SIGKILL
    assert segments_in_each_output(second_night) == {2 if KILLS.index((target, call, after)) >= 21 else 3}
    assert_next_run_recovers(second_night)


def test_where_folders_cannot_be_exchanged_a_kill_before_the_moves_leaves_the_old_outputs(second_night):
    assert in_child(dying.killed_run, second_night, "shutil.move", 3, True, False) == -signal.SIGKILL
    assert segments_in_each_output(second_night) == {3}
    assert_next_run_recovers(second_night)


@pytest.mark.parametrize(
    "function",
    [
        pytest.param("analysis.records.extracts.take_in", marks=pytest.mark.thorough),
        pytest.param("warehouse.publish._copy_statements", marks=pytest.mark.thorough),
        "reporting.outputs.write_report",
    ],
)
def test_a_full_disk_leaves_the_last_outputs(second_night, function):
    assert in_child(dying.run_with_little_room, second_night, 20_000, f"cable_pipeline.{function}") == 1
    assert segments_in_each_output(second_night) == {3}
    assert_next_run_recovers(second_night)


@pytest.mark.parametrize("locked", [pytest.param("plan.xlsx", marks=pytest.mark.thorough), "cable.duckdb"])
def test_a_file_that_cannot_be_replaced_keeps_all_the_last_outputs(second_night, locked):
    """As on Windows, where an open file cannot be moved and folders cannot be exchanged."""
    replace = Path.replace

    def unless_open(path, target):
        if path == second_night / "output" / locked:
            raise PermissionError(13, "It is used by another process", str(path))
        return replace(path, target)

    with mock.patch("cable_pipeline.warehouse.publish.exchange", side_effect=NotImplementedError):
        with (
            mock.patch.object(Path, "replace", unless_open),
            pytest.raises(PipelineError, match=f"{locked} cannot be replaced"),
        ):
            dying.run_without_charts(second_night)
        assert segments_in_each_output(second_night) == {3}
        (second_night / "output" / "cable.duckdb.wal").write_text("left by a client")
        dying.run_without_charts(second_night)
        assert segments_in_each_output(second_night) == {2}
        assert not (second_night / "output" / "cable.duckdb.wal").exists()


def test_a_run_gives_up_on_a_project_that_another_holds_too_long(second_night):
    with project_lock(second_night / ".state", 0), pytest.raises(PipelineError, match="Another run"):
        run(second_night, "operations.lock_wait_seconds=0.1")


def test_new_outputs_are_shared_with_the_group_of_the_output_folder(second_night):
    others = [group for group in (os.getgroups() if os.geteuid() else [12]) if group != os.getegid()]
    if not others:
        pytest.skip("this user is in one group only")
    output = second_night / "output"
    owner = os.geteuid() or 12
    os.chown(output, owner, others[0])
    output.chmod(0o2750)
    dying.run_without_charts(second_night)
    assert {path.stat().st_gid for path in (output, *output.iterdir())} == {others[0]}
    assert (output.stat().st_uid, output.stat().st_mode & 0o7777) == (owner, 0o2750)
