import json

import pandas as pd
import pytest

from cable_pipeline.cli import main
from cable_pipeline.errors import NewerFormat, PipelineError
from tests.projects import make, published, run

# Each segment is on a feeder of its own, but for A1 and A2. Replacing one costs 10,000, and a project 1,000 more.
SETTINGS = """
[study]
records_start = 2000-01-01
[hazard]
model = "exponential"
fixed.rate = 1
history = "multipliers"
[types.new.hazard]
fixed.rate = 1e-9
[policy]
actions = ["replace"]
replace_with = "new"
[costs]
replace_per_km = 100000
per_job = 0
per_project = 1000
failure = 0
failure_per_customer = 200
[budget]
annual = 44000
years = 3
[forecast]
years = 3
"""
CUSTOMERS = {"A1": 100, "A2": 95, "B": 90, "C": 60, "D": 55, "E": 50, "F": 10}


class Utility:
    def __init__(self, folder):
        self.folder = folder
        self.register = pd.DataFrame(
            {"cable_type": "old", "installed_on": "1970-01-01", "length": 0.1, "retired_on": "", "former_id": ""}
            | {"customers": CUSTOMERS, "feeder_id": {name: name[0] for name in CUSTOMERS}}
        ).rename_axis("segment_id")
        self.outages = [("F", "2010-01-01")]

    def night(self, day, *overrides, until="work_plan", **more):
        outages = pd.DataFrame(self.outages, columns=["segment_id", "occurred_on"])
        make(self.folder, SETTINGS, register=self.register.reset_index(), outages=outages, **more)
        return run(self.folder, f"study.records_end={day}", *overrides, until=until)

    def approve(self, *words):
        return main(["approve", str(self.folder), *words])


def of_year(store, year=2026):
    return store.rows("SELECT * EXCLUDE (status) FROM results.projects WHERE year = ? ORDER BY 1", year)


def statuses(store):
    return dict(store.rows("SELECT segment_id, status FROM results.plan_progress"))


@pytest.mark.thorough
def test_an_approved_plan_lives_through_a_year(tmp_path, capsys):
    utility = Utility(tmp_path)
    approved = of_year(utility.night("2025-12-31", until="published"))
    assert [row[0] for row in approved] == ["P-A1", "P-B", "P-C"]
    assert utility.approve() == 0
    assert "Approved 3 projects for 2026" in capsys.readouterr().out
    frozen = (tmp_path / ".state" / "archive" / "approved.json").read_bytes()

    # January's first outage moves nothing, and neither do new prices.
    utility.outages.append(("A1", "2026-01-02"))
    store = utility.night("2026-01-02", "costs.replace_per_km=101000")
    assert (of_year(store), set(statuses(store).values())) == (approved, {"pending"})
    assert store.one("SELECT count(*) FROM results.plan_changes") == 0

    # B is replaced under its own id, A1 is retired, and A2 is split.
    utility.register.loc["B", ["cable_type", "installed_on"]] = "new", "2026-03-01"
    utility.register.loc["A1", "retired_on"] = "2026-03-10"
    for part in ("A2a", "A2b"):
        utility.register.loc[part] = {**utility.register.loc["A2"], "length": 0.05, "former_id": "A2"}
    utility.register = utility.register.drop("A2")
    store = utility.night("2026-04-01")
    assert statuses(store) == {"A1": "done", "A2": "pending", "B": "done", "C": "pending"}
    assert store.rows("SELECT segment_id, project_id FROM results.work_plan WHERE year = 2026 ORDER BY 1") == [
        ("A2a", "P-A1"),
        ("A2b", "P-A1"),
        ("C", "P-C"),
    ]
    assert store.one("SELECT budget, spend FROM results.plan_years WHERE strategy = 'plan' AND year = 2026") == (
        23_000,
        22_000,
    )

    # E fails twice, and the store is lost.
    utility.outages += [("E", "2026-05-01"), ("E", "2026-06-01")]
    (tmp_path / ".state" / "store.duckdb").unlink()
    utility.night("2026-06-30", until="published")
    store = published(tmp_path)
    assert (of_year(store), statuses(store)["B"]) == (approved, "done")
    add, drop = store.rows("SELECT change, project_id, gain, otherwise FROM results.plan_changes ORDER BY 1")
    assert (add[:2], drop[:2], drop[3]) == (("add", "P-E"), ("drop", "P-C"), "replace in 2027")
    assert "The latest records say to add 1 and drop 1" in (tmp_path / "output" / "report.html").read_text()
    assert utility.approve() == 0
    assert (tmp_path / ".state" / "archive" / "approved.json").read_bytes() == frozen

    # Taking the advice gains what it promised.
    before = store.one("SELECT saving FROM results.plan_summary WHERE strategy = 'plan'")
    assert utility.approve("--add", "P-E", "--drop", "P-C") == 0
    assert utility.approve("--add", "P-E") == 2
    assert utility.approve("--year", "2027") == 2
    store = utility.night("2026-06-30")
    assert [row[0] for row in of_year(store)] == ["P-A1", "P-B", "P-E"]
    gained = store.one("SELECT saving FROM results.plan_summary WHERE strategy = 'plan'") - before
    assert add[2] + drop[2] == pytest.approx(gained, rel=0.02)
    assert gained > 0

    # What is not done by the new year is overdue, and competes again under another id.
    store = utility.night("2027-01-15")
    assert statuses(store) == {"A1": "done", "A2": "overdue", "B": "done", "E": "overdue"}
    assert store.one("SELECT project_id FROM results.work_plan WHERE segment_id = 'E'") == "P-E/2"


def test_the_current_year_is_planned_with_what_is_left_of_its_budget(tmp_path):
    store = Utility(tmp_path).night("2026-03-31", "budget.spent={ 2026 = 20000 }")
    assert store.rows("SELECT year, budget FROM results.plan_years WHERE strategy = 'plan' ORDER BY 1") == [
        (2026, 24_000),
        (2027, 44_000),
        (2028, 44_000),
    ]
    assert [row[0] for row in of_year(store)] == ["P-A1"]


def approved_by_hand(folder, **actions):
    """As format 1 of the file has it."""
    job = {"feeder_id": None, "length_km": 0.1, "installed_on": "1970-01-01", "rejuvenated_on": None, "tested_on": None}
    prices = {
        "test": {"cost": 5500, "own_price": 500, "follow_up_chance": 0.5},
        "replace": (work := {"cost": 10_000, "own_price": 10_000, "follow_up_chance": None}),
        "rejuvenate": work,
    }
    projects = [
        {"project_id": f"P-{name}", "year": 2026, "action": action, "cost": prices[action]["cost"], "net_benefit": 1}
        | {"setup_cost": 0, "area": None, "jobs": [{"segment_id": name, **job, **prices[action]}]}
        for name, action in actions.items()
    ]
    decision = {"made_at": "2026-01-01 09:00:00", "run_number": 1, "records_end": "2025-12-31", "dropped": []}
    (path := folder / ".state" / "archive" / "approved.json").parent.mkdir(parents=True)
    path.write_text(json.dumps({"format": 1, "decisions": [{**decision, "approved": projects}]}))
    return path


@pytest.mark.parametrize("fee", [0, pytest.param(1000, marks=pytest.mark.thorough)])
def test_each_kind_of_work_is_told_from_the_inputs_and_nothing_unseats_the_rest(tmp_path, fee):
    utility = Utility(tmp_path)
    approved_by_hand(tmp_path, A1="test", A2="test", B="rejuvenate", C="replace", D="replace", E="test", Z="replace")
    utility.register.loc[["B", "C"], "rejuvenated_on"] = "2026-02-01"
    utility.register.loc["A2", "retired_on"] = "2026-03-01"
    utility.register.loc["D", "installed_on"] = "1975-01-01"
    tests = "segment_id,tested_on,insulation\nA1,2026-02-01,none\nA2,2026-02-01,severe\nE,2015-01-01,mild\n"
    store = utility.night("2026-03-31", 'budget.forbid="D"', f"costs.per_project={fee}", diagnostics=tests)
    assert store.rows("SELECT segment_id, status, spent FROM results.plan_progress ORDER BY 1") == [
        ("A1", "done", 500),
        ("A2", "done", 10_500),
        ("B", "done", 10_000),
        ("C", "overtaken", 10_000),
        ("D", "pending", 0),
        ("E", "pending", 0),
        ("Z", "missing", 0),
    ]
    assert store.rows("SELECT segment_id FROM results.work_plan WHERE year = 2026") == [("D",)]
    for words in ("no effect on D", "approved work on E is no longer open", "no longer has: P-Z", "but 7,500 is left"):
        assert words in store.warnings()


def test_a_damaged_or_newer_record_stops_the_run_and_mistakes_are_refused(tmp_path, capsys):
    utility, path = Utility(tmp_path), approved_by_hand(tmp_path, B="replace")
    for text, error in ((path.read_text()[:-9], PipelineError), ('{"format": 2}', NewerFormat)):
        path.write_text(text)
        with pytest.raises(error, match="approved.json"):
            utility.night("2025-12-31", until="plan_progress")
        assert path.read_text() == text
    path.unlink()
    assert utility.approve() == 2
    assert "Make it with `cable-pipeline run`" in capsys.readouterr().err
