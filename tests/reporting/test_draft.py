"""A database that is begun early holds what one that is written at the end would."""

from unittest import mock

import pytest

from cable_pipeline.reporting import draft, outputs
from cable_pipeline.tables import PUBLISHED
from cable_pipeline.warehouse import publish
from tests.projects import Database, published, run

SCHEMAS = ("core", "life", "quality", "results")


def left_for_the_end(folder, *overrides, **flags):
    """Runs, holds the database to the store, and gives the names of the tables that the last stage wrote."""
    with (
        mock.patch.object(outputs, "write_report"),
        mock.patch.object(publish, "write_database", wraps=publish.write_database) as write,
    ):
        store = run(folder, "operations.workers=2", *overrides, **flags)
    database = published(folder)
    assert database.one("SELECT count(comment) FROM duckdb_tables()") == len(PUBLISHED)
    assert all(rows == store.rows(f"FROM {name} ORDER BY ALL") for name, rows in database.contents(*SCHEMAS).items())
    assert not (folder / ".state" / "draft.duckdb").exists()
    return {table.name for table in write.call_args.args[2]}


def test_the_records_and_the_plan_are_written_early_unless_the_last_database_holds_the_records(small):
    left = left_for_the_end(small, force=True)
    assert {"results.backtest", "quality.warnings"} <= left
    assert not {"core.segments", "results.work_plan"} & left
    left = left_for_the_end(small, "budget.annual=20000")
    assert "results.work_plan" in left
    assert "core.segments" not in left


@pytest.mark.parametrize("failing", [pytest.param(1, marks=pytest.mark.thorough), 2])
def test_a_draft_that_fails_midway_is_not_taken(small, failing):
    def spoiled(store, path, tables):
        real(store, path, tables)
        if write.call_count == failing:
            path.write_bytes(b"half")
            raise OSError("No space left on device")

    real = draft.write_database
    with mock.patch.object(draft, "write_database", side_effect=spoiled) as write:
        assert len(left_for_the_end(small, force=True)) == len(PUBLISHED)
    assert write.call_count == failing


def test_the_draft_of_a_failed_run_is_not_taken_by_the_next(small):
    with mock.patch.object(outputs, "record_run", side_effect=OSError), pytest.raises(OSError):
        run(small, "operations.workers=2", "budget.annual=20000", force=True)
    assert Database(small / ".state" / "draft.duckdb").one("SELECT count(*) FROM results.work_plan")
    assert "results.work_plan" in left_for_the_end(small, "budget.annual=40000")
