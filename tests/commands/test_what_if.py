from unittest import mock

import pytest

from cable_pipeline.cli import main
from tests.projects import QUICK, Database, made, make, published, sets

FIRST_YEAR_COST = "SELECT arg_max(first_year_cost, run_number) FROM meta.runs"


def files(folder):
    return {
        path: path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.suffix != ".lock" and "what-if" not in path.parts
    }


@mock.patch("cable_pipeline.reporting.sections.blocks.draw", return_value=None)
def test_a_what_if_keeps_the_fits_and_leaves_every_byte_of_the_project(_, small, tmp_path, capsys):
    into, before = tmp_path / "asked" / "lean", files(small)
    assert main(["run", str(small), "--into", str(into), *sets(*QUICK, "budget.annual=9000")]) == 0
    assert "and ran work_plan, scenarios, uncertainty, published" in capsys.readouterr().err
    assert Database(into / "cable.duckdb").one(FIRST_YEAR_COST) <= 9000 < published(small).one(FIRST_YEAR_COST)
    assert {path.name for path in into.iterdir()} == {path.name for path in (small / "output").iterdir()}
    assert files(small) == before
    assert not (small / ".state" / "what-if" / "store.duckdb").exists()


def test_a_what_if_on_other_files_adds_nothing_to_the_history_and_raises_no_alert(tmp_path):
    register = "segment_id,cable_type,installed_on,length\nA,XLPE,1980-01-01,1\n"
    folder = make(tmp_path / "project", '[operations]\non_failure = ["touch", "alerted"]', register=register)
    made(folder, *QUICK, until="extract_history")
    (folder / "other.csv").write_text(register + "B,XLPE,1990-01-01,1\n")
    before, into = files(folder), str(tmp_path / "other")
    assert "extract_history" in made(folder, *QUICK, "inputs.register.path=other.csv", until="segments", into=into)
    assert main(["run", str(folder), "--into", into, "--set", "inputs.register.path=none.csv"]) == 2
    assert files(folder) == before
    assert made(folder, *QUICK, until="extract_history") == {}


@pytest.mark.parametrize(
    "into", [".", "output", "output/lean", ".state/archive", "cable.toml", "gis", "../twin/output"]
)
def test_a_what_if_refuses_a_folder_that_a_project_needs(tmp_path, into, capsys):
    folder = make(tmp_path / "project", '[inputs.gis]\npath = "gis/*.gpkg"')
    make(tmp_path / "twin")
    assert main(["run", str(folder), "--into", str(folder / into)]) == 2
    assert "Choose a folder for the what-if alone" in capsys.readouterr().err
