"""A program written against a release keeps working in every later one."""

import shutil
from pathlib import Path

import duckdb
import pytest

from cable_pipeline import cli, hazards
from cable_pipeline.settings.decisions import Costs
from tests.releases.surface import broken_promises, surface

RELEASES = sorted(Path(__file__).parent.glob("format_*"))


def promised(release):
    return set((release / "surface.txt").read_text().splitlines())


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_all_that_a_release_offered_is_still_offered(release, demo, example):
    assert broken_promises(promised(release), surface(demo, example("yearly-totals"))) == []


def test_removing_a_column_a_setting_or_a_flag_or_requiring_more_is_caught(demo, example, tmp_path, monkeypatch):
    shutil.copytree(demo / "output", tmp_path / "output")
    with duckdb.connect(tmp_path / "output" / "cable.duckdb") as connection:
        connection.execute("ALTER TABLE results.forecast DROP COLUMN other_failures")
    fewer = {name: field for name, field in Costs.model_fields.items() if name != "critical_factor"}
    monkeypatch.setattr(Costs, "__pydantic_fields__", fewer)
    parser = cli._parser()
    run = parser._subparsers._group_actions[0].choices["run"]
    run._remove_action(run._option_string_actions["--from-archive"])
    monkeypatch.setattr(cli, "_parser", lambda: parser)
    monkeypatch.setattr(hazards, "aging_ratio", lambda model, age, more: None)
    assert broken_promises(promised(RELEASES[0]), surface(tmp_path, example("yearly-totals"))) == [
        "command run flag --from-archive",
        "python hazards.aging_ratio requires more",
        "setting costs.critical_factor",
        "table results.forecast column other_failures DOUBLE",
    ]
