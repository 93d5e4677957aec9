"""A run recomputes what a change reaches, and its tables are always those of a full run."""

import contextlib
import datetime
import os
import random
import re
import shutil
import sys
import tomllib
from pathlib import Path
from unittest import mock

import duckdb
import pyogrio
import pytest

from cable_pipeline import bundled
from cable_pipeline.analysis.plan.jobs import load_jobs
from cable_pipeline.assets import graph
from cable_pipeline.assets.keeping import bring_up
from cable_pipeline.assets.stage import materialize
from cable_pipeline.cli import main
from cable_pipeline.errors import InputError
from cable_pipeline.ingest.extract import Rereading
from cable_pipeline.settings.records import KM_PER_UNIT
from cable_pipeline.tables import PUBLISHED
from cable_pipeline.warehouse import integrity
from cable_pipeline.warehouse.code_version import LIBRARIES, code_version
from cable_pipeline.warehouse.store import Store
from tests.assets.changes import Changes
from tests.projects import QUICK, ROOT, STAGE_NAMED, Database, made, make, published, workspace

ALL = [stage.name for stage in graph.STAGES]
ANALYSIS = " ".join(ALL[:-1])
REGISTER = "segment_id,cable_type,installed_on,length\n" + "".join(f"S{n},XLPE,1980-01-01,1\n" for n in range(9))


@contextlib.contextmanager
def without_pages():
    """They take most of a small one's time."""
    with contextlib.ExitStack() as patches:
        for name in (
            "assets.keeping.draw_and_keep",
            "reporting.outputs.write_report",
            "reporting.outputs.write_workbook",
        ):
            patches.enter_context(mock.patch(f"cable_pipeline.{name}"))
        yield


def on(moment):
    return mock.patch("cable_pipeline.ingest.intake.clock", return_value=moment)


def in_days(days):
    return on(datetime.datetime.now() + datetime.timedelta(days=days))


@without_pages()
def outcome(folder, overrides):
    """The published tables and layers, or the refusal."""
    try:
        made(folder, *QUICK, *overrides)
    except InputError as error:
        return {"refusal": str(error).replace(str(folder), "")}
    tables = published(folder).contents(*{table.name.partition(".")[0] for table in PUBLISHED})
    tables["meta.runs"] = published(folder).rows("SELECT * EXCLUDE (run_id, published_at) FROM meta.runs ORDER BY ALL")
    layers = folder / "output" / "segments.gpkg"
    for name, _ in pyogrio.list_layers(layers):
        tables[name] = sorted(map(repr, pyogrio.read_arrow(layers, name)[1].to_pylist()))
    return tables


SEQUENCES = int(os.environ.get("CABLE_PIPELINE_SEQUENCES", "2"))
COARSE = {"policy.period_years": 5, "forecast.backtest_years": 50}  # to save time; a change may take them back


def assert_equals_a_full_run(changes, story):
    """The full run starts from the same archive, with no store and no outputs. Gives the outcome."""
    full = changes.folder.with_name("full")
    shutil.rmtree(full, ignore_errors=True)
    shutil.copytree(changes.folder, full, ignore=shutil.ignore_patterns("store.duckdb*", "output"))
    with on(changes.now):
        partial, whole = outcome(changes.folder, changes.sets), outcome(full, changes.sets)
    assert [name for name in partial | whole if partial.get(name) != whole.get(name)] == [], story
    return partial


@pytest.mark.parametrize(
    ("seed", "nights"), [(0, 1), *(pytest.param(seed, 4, marks=pytest.mark.thorough) for seed in range(1, SEQUENCES))]
)
def test_after_random_changes_a_partial_run_gives_the_tables_of_a_full_one(small, seed, nights):
    changes, story = Changes(small, random.Random(seed)), []
    changes.overrides |= COARSE if seed % 4 != 3 else {}
    outcome(small, changes.sets)
    for _ in range(nights):
        story.append([changes.any() for _ in range(changes.random.choice([1, 1, 2]) if seed else 3)])
        assert_equals_a_full_run(changes, story)


@pytest.mark.thorough
def test_each_change_from_outside_the_settings_and_inputs_reaches_the_tables(small):
    changes = Changes(small, random.Random(0))
    changes.overrides |= COARSE
    changes.postdated_outage()

    def weeks_pass():
        changes.now += datetime.timedelta(days=20)

    def withdrawn():
        assert main(["withdraw", str(small), "--extract", "1"]) == 0

    last = outcome(small, changes.sets)
    for change, reached in (
        (changes.catalog_edited, "results.decision_curves"),
        (changes.approved, "results.plan_progress"),
        (weeks_pass, "quality.rejected_rows"),
        (withdrawn, "meta.runs"),
    ):
        change()
        before, last = last, assert_equals_a_full_run(changes, change.__name__)
        assert last[reached] != before[reached]


@without_pages()
def test_a_change_reruns_only_what_it_reaches(small):
    with in_days(1):
        assert list(made(small, *QUICK)) == ["published"]
        budget = (*QUICK, "budget.annual=50000", "scenarios.lean.budget.annual=1000")
        reasons = made(small, *budget, until=ANALYSIS)
        assert set(reasons) == {"work_plan", "scenarios", "uncertainty"}
        assert "budget.annual" in reasons["work_plan"]
        assert "hazard_fits" not in made(small, *budget, "types.PILC.costs.failure=30000", until="policies backtest")
        outages = small / "outages.csv"
        outages.write_text("".join(outages.read_text().splitlines(keepends=True)[:-2]))
        assert list(made(small, *budget, until="extract_history")) == ["raw_outages", "row_counts", "extract_history"]


def test_a_scenario_that_changes_only_the_budget_reuses_the_jobs_of_the_base(small):
    scenarios = ("scenarios.dear.costs.failure=50000", "scenarios.lean.budget.annual=1000", "budget.annual=50000")
    with mock.patch("cable_pipeline.analysis.plan.constraints.load_jobs", wraps=load_jobs) as solved:
        made(small, *QUICK, *scenarios, until="scenarios")
    assert solved.call_count == 2


def test_a_kept_stage_says_so_and_gives_its_version_checks_and_warnings_again(tmp_path):
    make(tmp_path, register=REGISTER + "BAD,XLPE,someday,1\n")

    def night(**flags):
        with workspace(tmp_path, *QUICK, **flags) as work:
            result = [materialize(STAGE_NAMED[name], work) for name in ("raw_gis", "raw_register")][-1]
            failed = {check.check_name: check.metadata for check in result.check_results if not check.passed}
            return result, failed, work.store.execute("SELECT check_name FROM quality.warnings ORDER BY 1")

    first, failed, warnings = night()
    second, *again = night()
    assert (first.metadata["kept"], second.metadata["kept"]) == (False, True)
    assert second.data_version == first.data_version
    assert again == [failed, warnings]
    assert failed["rows_are_valid"]["rows of warning 1"].records[0].data["value"] == "someday"
    with in_days(30):
        stalled, failed, warnings = night()
    assert stalled.metadata["kept"]
    assert sorted(failed) == [name for (name,) in warnings] == ["is_fresh", "rows_are_valid"]
    forced, *_ = night(force=True)
    assert not forced.metadata["kept"]
    assert forced.data_version != first.data_version


def test_the_day_new_code_an_altered_table_and_a_lost_copy_each_rerun_a_stage(tmp_path):
    soon = datetime.date.today() + datetime.timedelta(days=30)
    make(tmp_path, register=f"{REGISTER}NEW,XLPE,{soon},1\n")

    def reason():
        return made(tmp_path, *QUICK, until="raw_register").get("raw_register", "kept")

    reason()
    with in_days(10):
        assert reason() == "kept"
    with in_days(30):
        assert "a date in its files" in reason()
    assert "a date in its files" in reason()  # the clock went back
    with duckdb.connect(tmp_path / ".state" / "store.duckdb") as connection:
        connection.execute("DELETE FROM raw.register WHERE segment_id = 'S1'")
    assert reason() == "it has no finished tables"
    shutil.rmtree(tmp_path / ".state" / "archive" / "files")
    assert "archive lacks" in reason()
    assert reason() == "kept"
    with mock.patch("cable_pipeline.assets.keeping.code_version", return_value="next"):
        assert "code" in reason()


def folded_km(folder, *overrides, **flags):
    made(folder, *QUICK, *overrides, until="extract_history", **flags)
    return Database(folder / ".state" / "store.duckdb").one("SELECT sum(length) FROM history.register")


def misreading_lengths():
    return mock.patch.dict(KM_PER_UNIT, km=2)


@pytest.mark.parametrize("snapshot_every", [32, 1])
def test_a_release_that_mends_a_reader_mends_the_history_too(tmp_path, monkeypatch, snapshot_every):
    monkeypatch.setattr("cable_pipeline.ingest.history.replay.SNAPSHOT_EVERY", snapshot_every)
    make(tmp_path, register=REGISTER)
    with (
        misreading_lengths(),
        mock.patch("cable_pipeline.assets.keeping.code_version", return_value="last"),
        mock.patch("cable_pipeline.ingest.history.replay.code_version", return_value="last"),
    ):
        assert folded_km(tmp_path) == 18
    assert folded_km(tmp_path) == 9


def test_a_forced_run_takes_the_history_from_the_archive(tmp_path):
    make(tmp_path, register=REGISTER)
    with misreading_lengths():
        folded_km(tmp_path)
    assert (folded_km(tmp_path), folded_km(tmp_path, force=True)) == (18, 9)


@pytest.mark.parametrize("last_run", ["ended well", "failed", "was killed"])
def test_an_edit_of_the_store_is_undone_however_the_last_run_ended(tmp_path, last_run):
    folded_km(make(tmp_path, register=REGISTER))
    if last_run == "failed":
        with pytest.raises(InputError):
            made(tmp_path, *QUICK, 'inputs.register.path="absent.csv"', until="raw_register")
    if last_run == "was killed":
        integrity.unseal(tmp_path / ".state" / "store.duckdb")
    with duckdb.connect(tmp_path / ".state" / "store.duckdb") as connection:
        connection.execute("UPDATE known.register SET length = 2")
    assert folded_km(tmp_path) == 9


def test_a_failed_run_does_not_make_the_next_one_read_the_archive(tmp_path):
    folded_km(make(tmp_path, register=REGISTER))
    with pytest.raises(InputError):
        made(tmp_path, *QUICK, 'inputs.register.path="absent.csv"', until="raw_register")
    with mock.patch.object(Rereading, "of") as reread:
        assert "raw_gis" not in made(tmp_path, *QUICK, until="extract_history")
    assert not reread.called


def test_no_partial_rerun_rests_on_a_history_that_was_left_half_folded(tmp_path):
    folded_km(make(tmp_path, register=REGISTER))
    with (
        mock.patch.object(Rereading, "of", side_effect=KeyboardInterrupt),
        pytest.raises(KeyboardInterrupt),
        workspace(tmp_path, *QUICK, force=True) as work,
    ):
        bring_up(STAGE_NAMED["extract_history"], work)
    with pytest.raises(InputError, match=r"would mix .*extract_history"), workspace(tmp_path, *QUICK) as work:
        bring_up(STAGE_NAMED["segments"], work)
    assert folded_km(tmp_path) == 9


@pytest.mark.parametrize("stage", ["mechanisms", "backtest"])
def test_a_partial_rerun_is_refused_a_catalog_that_the_fits_have_not_seen(tmp_path, stage):
    catalog, own = make(tmp_path, register=REGISTER) / "catalog.csv", 'engineering.catalog="catalog.csv"'
    shutil.copyfile(bundled.DEFAULTS / "failure_mechanisms.csv", catalog)
    made(tmp_path, *QUICK, own, until=stage)
    catalog.write_text("".join(catalog.read_text().splitlines(keepends=True)[:-1]))
    with (
        pytest.raises(InputError, match="has changed since hazard_fits"),
        workspace(tmp_path, *QUICK, own, force=True) as work,
    ):
        bring_up(STAGE_NAMED[stage], work)
    assert list(made(tmp_path, *QUICK, own, until=stage)) == ["hazard_fits", stage]


def test_a_stage_that_fails_halfway_is_not_kept_when_the_change_is_taken_back(tmp_path):
    make(tmp_path, register=REGISTER)
    made(tmp_path, *QUICK, until="raw_register")
    with (
        mock.patch("cable_pipeline.analysis.records.extracts.refuse_unusable", side_effect=OSError),
        pytest.raises(OSError),
    ):
        made(tmp_path, *QUICK, 'inputs.register.length_unit="m"', until="raw_register")
    assert made(tmp_path, *QUICK, until="raw_register") == {"raw_register": "it has no finished tables"}


def test_the_code_version_follows_the_sql_and_every_library_that_computes(tmp_path, monkeypatch):
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    only_run_it = {"dagster", "dagster-webserver", "filelock", "rich", "sqlalchemy"}
    assert {re.match(r"[\w-]+", line)[0] for line in required} - only_run_it <= set(LIBRARIES)
    monkeypatch.setattr("cable_pipeline.bundled.SQL", shutil.copytree(ROOT / "sql", tmp_path / "sql"))
    assert code_version.__wrapped__() == code_version()
    (tmp_path / "sql" / "queries" / "tables.sql").write_text("SELECT 1")
    assert code_version.__wrapped__() != code_version()


class Trace:
    """The tables, notes and project files that the stage in hand has touched."""

    _NAME = r"\b(?:raw|known|history|quality|core|life|results)\.\w+"

    def __init__(self, folder):
        self.folder, self.read, self.written, self.files = str(folder), set(), set(), set()

    def sql(self, text):
        text = re.sub(r"--.*|'[^'\n]* [^'\n]* [^'\n]*'", "", text)  # comments and sentences
        self.read.update(re.findall(self._NAME, text))
        self.written.update(re.findall(rf"(?:TABLE|VIEW|MACRO|INTO|UPDATE|DELETE FROM) ({self._NAME})", text))

    def audit(self, event, arguments):
        if self.folder and event == "open" and str(arguments[0]).startswith(self.folder):
            self.files.add(Path(arguments[0]).name)

    @contextlib.contextmanager
    def following(self):
        def spy(name, tell):
            method = getattr(Store, name)
            return mock.patch.object(Store, name, lambda *given, **named: tell(*given[1:]) or method(*given, **named))

        sys.addaudithook(self.audit)
        with (
            spy("_bound", lambda text, _: self.sql(text)),
            spy("_create", lambda table, *_: self.written.add(table.name)),
            spy("note", lambda name: self.read.add(f"note {name}")),
            spy("keep_note", lambda name, _: self.written.add(f"note {name}")),
        ):
            yield
        self.folder = None


@pytest.mark.thorough
def test_a_stage_reads_only_what_lies_upstream_and_alters_no_table_of_another(small):
    """Otherwise it would be kept after a change to something that it reads."""
    trace, owners = Trace(small), {}
    busy = ("uncertainty.draws=2", 'sensitivity.parameters=["onset"]', "costs.per_project=900", "budget.km=1")
    with (
        workspace(small, *busy, "policy.period_years=5", "scenarios.dear.costs.failure=50000") as work,
        trace.following(),
    ):
        for stage in graph.STAGES[:-1]:
            work.store.memo.clear()
            task = stage.task(work)
            trace.files.clear()
            task.make()
            assert stage.looks_outside or not trace.files, stage.name
            assert not trace.written & owners.keys(), stage.name
            owners |= dict.fromkeys(trace.written, stage)
            strangers = {name for name in trace.read if owners.get(name, stage) not in (stage, *stage.upstream())}
            unmade = {name for name in trace.read - owners.keys() if not name.startswith(("known.", "note "))}
            assert strangers | (unmade - {"quality.warnings"}) == set(), stage.name
            assert {table.name for table in stage.tables} <= trace.written, stage.name
            trace.read.clear()
            trace.written.clear()


def test_the_clock_is_read_only_where_the_facts_of_a_stage_allow_for_it():
    """A new use belongs in `Task.facts`, as `_calendar` in analysis/records/extracts.py has these."""
    clock = re.compile(
        r"date\.today\(|\.now\(|\bclock\(|time\.time\(|current_date|\btoday\(\)|\bnow\(\)", re.IGNORECASE
    )
    sources = [*(ROOT / "cable_pipeline" / "analysis").rglob("*.py"), *(ROOT / "sql").rglob("*.sql")]
    readers = {path.name for path in sources if "queries" not in path.parts and clock.search(path.read_text())}
    assert readers <= {"window.py", "study.py", "progress.py", "catalog.py"}  # a catalog has no dates


def test_a_project_without_dated_records_moves_on_with_the_year(tmp_path):
    make(tmp_path)
    with workspace(tmp_path) as work:
        for stage in graph.STAGES[:6]:
            bring_up(stage, work)
    with in_days(366):
        assert list(made(tmp_path, until="extract_history")) == ["extract_history"]
