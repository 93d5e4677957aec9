"""Reading the archived extracts again, as after an upgrade, loses no history without a word."""

from unittest import mock

import duckdb
import pytest

from cable_pipeline.cli import main
from cable_pipeline.errors import PipelineError
from cable_pipeline.ingest import validation
from cable_pipeline.warehouse.archive import Archive
from tests.projects import QUICK, make, run, sets

REGISTER = "segment_id,cable_type,installed_on,length\nA,XLPE,1980-01-01,1\n"
HEADER = "outage_id,occurred_on,segment_id\n"
OUTAGES = "SELECT count(*) FROM history.outages"


@pytest.fixture
def project(tmp_path):
    """Three outages, of which only the archive still has the first two."""
    for outages in ("1,2020-01-01,A\n2,2020-02-01,A\n", "3,2021-01-01,A\n"):
        history(make(tmp_path, register=REGISTER, outages=HEADER + outages))
    return tmp_path


def history(folder, **flags):
    return run(folder, until="extract_history", **flags)


def test_rows_that_a_new_version_no_longer_loads_are_a_warning_until_they_are_accepted(project):
    real = validation.violations

    def stricter(table, rows, *others):
        refused = rows.index[rows["outage_id"] == "2"] if "outage_id" in rows else []
        return [*real(table, rows, *others), *((row, "outage_id", "is refused") for row in refused)]

    assert "fewer rows" not in history(project, force=True).warnings()
    with (
        mock.patch.object(validation, "violations", stricter),
        mock.patch("cable_pipeline.ingest.history.replay.code_version", return_value="next"),
    ):
        assert history(project).one(OUTAGES) == 2
        assert "1 of 2 in the outages" in history(project).warnings()
        history(project, accept_shrink=True)
        assert "fewer rows" not in history(project).warnings()


def test_a_forced_run_that_the_archive_cannot_serve_leaves_the_stores_history(project):
    archive = Archive(project / ".state")
    [digest] = archive.extracts()[0].content("outages")
    (archive.contents.folder / f"{digest}.gz").unlink()
    with pytest.raises(PipelineError, match="missing or damaged"):
        history(project, force=True)
    assert history(project).one(OUTAGES) == 3


def test_check_takes_no_history_from_an_edited_store(project, capsys):
    with duckdb.connect(project / ".state" / "store.duckdb") as connection:
        connection.execute("DELETE FROM known.outages WHERE outage_id <> '3'")
    assert main(["check", str(project), *sets(*QUICK)]) == 0
    assert "of 3 outages" in capsys.readouterr().out
