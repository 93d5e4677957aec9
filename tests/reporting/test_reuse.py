"""What is taken over from the last outputs is what would have been written."""

from unittest import mock

import openpyxl
import pytest

from cable_pipeline.reporting import outputs
from cable_pipeline.tables import PUBLISHED
from cable_pipeline.warehouse import publish
from tests.projects import published, run


def cells(folder):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "output" / "plan.xlsx")}


@pytest.fixture
def written(small):
    """Runs, and gives the files that were written whole, with the number of tables that went into the database."""

    def night(*overrides):
        with (
            mock.patch.object(outputs, "write_report"),
            mock.patch.object(outputs, "write_workbook", wraps=outputs.write_workbook) as workbook,
            mock.patch.object(outputs, "write_geopackage", wraps=outputs.write_geopackage) as layers,
            mock.patch.object(publish, "_copy_statements", wraps=publish._copy_statements) as tables,
        ):
            run(small, *overrides)
        return workbook.call_count, layers.call_count, tables.call_count

    return night


def test_an_unchanged_night_writes_only_its_own_record_and_an_edited_output_is_written_anew(small, written):
    assert written() == (0, 0, 4)
    taken, tables = cells(small), published(small).contents("core", "life", "results")
    assert ("Run", 2) in taken["Summary"]
    assert int.from_bytes(published(small).path.read_bytes()[12:20], "little") == 64  # as DuckDB 1.0 needs
    for name in ("plan.xlsx", "cable.duckdb"):
        with (small / "output" / name).open("ab") as file:
            file.write(b" ")
    (small / "output" / "segments.gpkg").unlink()
    assert written() == (1, 1, len(PUBLISHED))
    taken["Summary"][taken["Summary"].index(("Run", 2))] = ("Run", 3)
    assert cells(small) == taken
    assert published(small).contents("core", "life", "results") == tables


def test_a_setting_that_no_stage_reads_still_reaches_the_workbook(small, written):
    assert written("study.name=Renamed") == (1, 0, 4)
    assert ("Study", "Renamed") in cells(small)["Summary"]


@pytest.mark.thorough
def test_the_database_does_not_grow_with_the_nights(small, written):
    sizes = []
    for night in range(12):
        written(f"budget.annual={50_000 + night // 3}")
        sizes.append(published(small).path.stat().st_size)
    assert sizes[-1] <= 1.15 * max(sizes[:6])
