import os

import duckdb
import pytest

from cable_pipeline.cli import main
from cable_pipeline.warehouse.publish import DATABASE
from tests.projects import command

TEXT = "Łódź\xa0東京 \u200cκ"


@pytest.fixture
def project(tmp_path):
    (tmp_path / "output").mkdir()
    duckdb.connect(tmp_path / "output" / DATABASE).close()
    return tmp_path


def test_a_pipe_gets_every_character_whatever_the_code_page(project):
    options = {"env": os.environ | {"PYTHONIOENCODING": "cp1252"}, "encoding": "utf-8"}
    assert TEXT in command("query", project, f"SELECT '{TEXT}' AS place", "--csv", **options).stdout
    assert "Łódź" in command("query", project, "Łódź", **options).stderr


def test_a_piped_table_is_neither_cut_nor_folded(project, capsys):
    assert main(["query", str(project), f"SELECT repeat('{TEXT}', 50) AS place"]) == 0
    assert TEXT * 50 in capsys.readouterr().out
