import shutil
import subprocess
import sys
from contextlib import closing
from unittest import mock

import duckdb
import numpy as np
import pandas as pd
import pytest

from cable_pipeline import bundled
from cable_pipeline.assets.memory import excess
from cable_pipeline.errors import InputError
from cable_pipeline.tables import PUBLISHED
from cable_pipeline.tables.description import number, table
from cable_pipeline.warehouse import integrity
from cable_pipeline.warehouse.store import Store
from tests.projects import published, run

STABLE = ("quality", "core", "life", "results")


@pytest.mark.parametrize("bad", [np.inf, np.nan])
def test_a_number_that_is_not_finite_is_never_stored(bad):
    with pytest.raises((ArithmeticError, duckdb.ConstraintException)):
        Store.in_memory().write(table("results.any", "", number("x", "")), pd.DataFrame({"x": [1, bad]}))


@pytest.mark.parametrize("bad", ["inf", "-inf", "nan"])
@pytest.mark.parametrize("row", [0, 150_000])
def test_one_such_number_is_found_anywhere_in_a_large_table_on_disk(tmp_path, bad, row):
    numbers = f"SELECT if(range = {row}, '{bad}'::DOUBLE, nullif(range % 7, 3)) AS x FROM range(300000)"
    with closing(Store.open(tmp_path / "store.duckdb")) as store, pytest.raises(ArithmeticError, match=bad):
        store.build(table("results.any", "", number("x", "").optional), numbers)


def test_the_store_migrates_and_an_older_release_then_refuses_it_untouched(tmp_path, monkeypatch):
    path = tmp_path / "store.duckdb"
    store = Store.open(path)
    store.keep_note("kept", [1, 2])
    store.close()
    with monkeypatch.context() as later:
        later.setattr(bundled, "SQL", tmp_path)
        shutil.copytree(bundled.DEFAULTS.parent.parent / "sql" / "migrations", tmp_path / "migrations")
        (tmp_path / "migrations" / "999_later.sql").write_text(
            "ALTER TABLE meta.notes ADD COLUMN added INTEGER DEFAULT 7"
        )
        store = Store.open(path)
        assert (store.note("kept"), store.value("SELECT added FROM meta.notes")) == ([1, 2], 7)
        store.close()
    content = path.read_bytes()
    with pytest.raises(InputError, match="newer cable-pipeline"):
        Store.open(path)
    assert path.read_bytes() == content


def test_every_published_table_and_column_has_a_comment_and_duckdb_1_can_open_the_file(demo):
    database = published(demo)
    assert database.one("SELECT count(comment) FROM duckdb_tables()") == len(PUBLISHED)
    assert database.one("SELECT count(*) - count(nullif(comment, '')) FROM duckdb_columns() WHERE NOT internal") == 0
    assert int.from_bytes(database.path.read_bytes()[12:20], "little") == 64  # the storage version of DuckDB 1.0


@pytest.mark.parametrize("read_only", [pytest.param(True, marks=pytest.mark.thorough), False])
def test_a_second_run_gives_the_same_tables_while_a_client_holds_the_file(small, read_only):
    before = published(small).contents(*STABLE)
    (small / "output" / "my notes.txt").write_text("mine")
    script = f"import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only={read_only}); "
    script += "" if read_only else "c.execute('DELETE FROM results.policy'); "
    with subprocess.Popen(
        [sys.executable, "-c", script + "print(flush=True); input()", published(small).path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as client:
        client.stdout.readline()
        assert (small / "output" / "cable.duckdb.wal").exists() != read_only
        try:
            run(small)
        finally:
            client.kill()
    assert published(small).contents(*STABLE) == before
    assert sorted(path.name for path in (small / "output").iterdir()) == [
        "cable.duckdb",
        "my notes.txt",
        "plan.xlsx",
        "report.html",
        "segments.gpkg",
    ]
    assert published(small).rows("SELECT run_number FROM meta.runs") == [(1,), (2,)]


@pytest.mark.thorough
def test_the_store_does_not_grow_with_each_night(small):
    sizes, rows = [], (small / "register.csv").read_text().splitlines(keepends=True)
    for night in range(1, 6):
        (small / "register.csv").write_text("".join(rows[:-night]))
        sizes.append(run(small, until="life_data").path.stat().st_size)
    assert sizes[-1] <= 1.1 * max(sizes[:3])


def test_a_sealed_store_is_not_read_first_but_one_whose_run_failed_is(tmp_path):
    path = tmp_path / "store.duckdb"
    Store.open(path).close()
    with mock.patch.object(integrity, "_sound_version", wraps=integrity._sound_version) as read:
        Store.open(path).close(is_sound=False)
        assert read.call_count == 0
        Store.open(path).close()
        assert read.call_count == 1


def test_under_a_memory_limit_the_store_spills_and_keeps_the_limit_after_shedding(tmp_path):
    store = Store.open(tmp_path / "store.duckdb", memory_limit_gb=0.8)
    limit = store.value("SELECT current_setting('memory_limit')")
    store.execute("CREATE TABLE raw.wide AS SELECT repeat('x', 1000) || range AS text FROM range(300000)")
    held = "SELECT sum(memory_usage_bytes) FROM duckdb_memory()"
    store.execute("SELECT max(hash(text)) FROM raw.wide")
    assert 140e6 < store.value(held) <= 200e6
    store.shed()
    assert store.value(held) < 70e6
    assert store.value("SELECT current_setting('memory_limit')") == limit
    assert store.value("SELECT count(text) FROM raw.wide") == 300_000
    store.close()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a process its peak")
def test_a_run_above_its_memory_limit_says_so():
    assert "By the end of work_plan" in excess("work_plan", 0.01)
    assert excess("work_plan", 1000) is None
