"""The working store: a private DuckDB file in which the stages leave their tables for one another."""

import copy
import json
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from math import isfinite
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa

from cable_pipeline import bundled
from cable_pipeline.errors import NewerFormat
from cable_pipeline.tables.description import Column, Table
from cable_pipeline.warehouse import integrity
from cable_pipeline.warehouse.memo import Memo

CONFIG: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "preserve_insertion_order": True,  # the fits match the rows of plain scans by their position
}
HISTORY_KEY = "known"  # the note that says which extracts the schema `known` holds
_SHARE_OF_MEMORY = 0.25  # of a limit; the rest is for the arrays of the stages, which cannot spill
_IDLE_BYTES = 128 << 20
_QUIET = "SET enable_progress_bar = false"  # each cursor has this setting for itself


@cache
def sql_file(name: str) -> str:
    return (bundled.SQL / f"{name}.sql").read_text(encoding="utf-8")


def literal(value: str) -> str:
    """Text for the few statements that take no parameters."""
    return "'" + value.replace("'", "''") + "'"


def column_definition(column: Column) -> str:
    return f'"{column.name}" {column.sql_type}{"" if column.nullable else " NOT NULL"}'


def create_statement(table: Table) -> str:
    return f"CREATE OR REPLACE TABLE {table.name} ({', '.join(map(column_definition, table.columns))})"


class Store:
    """A connection that writes only described tables, and refuses numbers that are not finite."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection
        self.memo = Memo()
        self._path: Path | None = None
        self._memory_limit: str | None = None
        self._cursors: list[duckdb.DuckDBPyConnection] = []
        self._interrupted = threading.Event()
        connection.execute(_QUIET)

    @classmethod
    def in_memory(cls) -> "Store":
        store = cls(duckdb.connect(config=CONFIG))
        store._migrate(0)
        return store

    @classmethod
    def open(cls, path: Path, memory_limit_gb: float | None = None) -> "Store":
        """Open, create or migrate the store. A damaged one is set aside: all that it held follows from the archive."""
        config = {**CONFIG, "memory_limit": f"{memory_limit_gb * _SHARE_OF_MEMORY}GB"} if memory_limit_gb else CONFIG
        found = integrity.condition(path, config, len(_migrations()))
        if found.version > len(_migrations()):
            raise NewerFormat(path)
        store = cls(
            duckdb.connect(path, config={**config, "checkpoint_threshold": "1GB", "force_compression": "uncompressed"})
        )
        store._migrate(found.version)
        if not found.is_untouched:
            store._forget_what_it_holds()
        integrity.unseal(path)
        store._path, store._memory_limit = path, config.get("memory_limit")
        return store

    def _migrate(self, version: int) -> None:
        for number, migration in enumerate(_migrations()[version:], version + 1):
            with self.transaction():
                self.connection.execute(migration.read_text(encoding="utf-8"))
                self.connection.execute("UPDATE meta.format SET version = ?", [number])

    def _forget_what_it_holds(self) -> None:
        """So that every table is made again, from the archive and the inputs."""
        self.execute("DELETE FROM meta.stages")
        self.execute("DELETE FROM meta.notes WHERE name = $name", name=HISTORY_KEY)

    def close(self, *, is_sound: bool = True) -> None:
        self.connection.close()
        if self._path:
            with suppress(OSError):  # without a seal, the next run only takes longer
                integrity.seal(self._path, len(_migrations()), is_sound=is_sound)

    @contextmanager
    def cursor(self) -> Iterator["Store"]:
        """The same store for another thread, with transactions and temporary tables of its own."""
        own = copy.copy(self)
        with self.connection.cursor() as own.connection:
            own.connection.execute(_QUIET)
            self._cursors.append(own.connection)
            try:
                yield own
            finally:
                self._cursors.remove(own.connection)

    def interrupt(self) -> None:
        """End the query that each cursor is running, and refuse all later ones."""
        self._interrupted.set()
        for cursor in list(self._cursors):
            with suppress(duckdb.ConnectionException):  # it has just closed
                cursor.interrupt()

    def shed(self) -> None:
        """Empty DuckDB's cache of the file, while no query runs. The system has its own, which it can take back."""
        if self.value("SELECT sum(memory_usage_bytes) FROM duckdb_memory()") > _IDLE_BYTES:
            self.connection.execute("CHECKPOINT")
            with suppress(duckdb.OutOfMemoryException):  # what a stage has left pinned stays
                self.connection.execute(f"SET memory_limit = '{_IDLE_BYTES // 2}B'")
            self.connection.execute(
                f"SET memory_limit = '{self._memory_limit}'" if self._memory_limit else "RESET memory_limit"
            )

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            self.connection.rollback()
            raise
        self.connection.commit()

    def execute(self, sql: str, **parameters: Any) -> list[tuple[Any, ...]]:
        """Run SQL to its end and give its rows. A frame among the parameters is registered as a table of its name."""
        return self.connection.execute(sql, self._bound(sql, parameters)).fetchall()

    def query(self, sql: str, **parameters: Any) -> duckdb.DuckDBPyRelation:
        """The same for a query whose rows are wanted as Arrow."""
        return self.connection.sql(sql, params=self._bound(sql, parameters))

    def _bound(self, sql: str, parameters: dict[str, Any]) -> dict[str, Any]:
        if self._interrupted.is_set():
            raise duckdb.InterruptException("Query interrupted")
        for name, value in parameters.items():
            if isinstance(value, pd.DataFrame | pa.Table):
                self.connection.register(name, _arrow(value))
        return {name: value for name, value in parameters.items() if f"${name}" in sql}

    def frame(self, sql: str, **parameters: Any) -> pd.DataFrame:
        """A query's rows. Dates come as datetime64, and whole numbers with nulls as floats."""
        return self.query(sql, **parameters).to_arrow_table().to_pandas(date_as_object=False)

    def value(self, sql: str, **parameters: Any) -> Any:
        rows = self.execute(sql, **parameters)
        return rows[0][0] if rows else None

    def read(self, table: Table) -> pd.DataFrame:
        return self.frame(f"FROM {table.name} ORDER BY {', '.join(table.key) or 'rowid'}")

    def count(self, table: Table) -> int:
        return self.value(f"SELECT count(*) FROM {table.name}")

    def build(self, table: Table, sql: str, **parameters: Any) -> None:
        """Replace a table with a query's rows."""
        self._create(table)
        self.execute(f"INSERT INTO {table.name} BY NAME ({sql}\n)", **parameters)
        self._refuse_unless_finite(table)

    def _refuse_unless_finite(self, table: Table) -> None:
        """DuckDB knows each column's extremes without reading it, and counts NaN as the greatest number."""
        numbers = [f'"{column.name}"' for column in table.columns if column.kind == "number"]
        extremes = ", ".join(f"min({name}), max({name})" for name in numbers)
        if numbers and not all(isfinite(own or 0) for own in self.execute(f"SELECT {extremes} FROM {table.name}")[0]):
            unsound = " OR ".join(f"NOT isfinite({name})" for name in numbers)
            row = self.execute(f"FROM {table.name} WHERE {unsound} LIMIT 1")
            raise ArithmeticError(f"{table.name} would hold a number that is not finite: {row}")

    def _create(self, table: Table) -> None:
        if not table.name.startswith("results."):
            self.memo.clear()
        self.connection.execute(create_statement(table))

    def write(self, table: Table, rows: pd.DataFrame | list[dict[str, Any]] | list[pd.DataFrame]) -> None:
        """Replace a table with these rows. NaN is null, which only an optional column accepts."""
        if isinstance(rows, list):
            frames = [part for part in rows if isinstance(part, pd.DataFrame) and len(part)]
            rows = (
                pd.concat(frames, ignore_index=True)
                if frames
                else pd.DataFrame([r for r in rows if isinstance(r, dict)])
            )
        if rows.empty:
            self._create(table)
        else:
            self.copy_in(table, rows)

    def copy_in(self, table: Table, rows: pa.Table | pd.DataFrame) -> None:
        """Replace a table with these rows, which may come from another store."""
        self.build(table, "FROM written_rows", written_rows=rows)
        self.connection.unregister("written_rows")

    def note(self, name: str) -> Any:
        """What `keep_note` left under this name, or None."""
        return json.loads(self.value("SELECT value FROM meta.notes WHERE name = $name", name=name) or "null")

    def keep_note(self, name: str, value: Any) -> None:
        self.execute("DELETE FROM meta.notes WHERE name = $name", name=name)
        self.execute("INSERT INTO meta.notes VALUES ($name, $value)", name=name, value=json.dumps(value))

    def write_all(self, tables: Mapping[Table, Any]) -> None:
        for table, rows in tables.items():
            self.write(table, rows)


def _arrow(rows: pd.DataFrame | pa.Table) -> pa.Table:
    return pa.Table.from_pandas(rows, preserve_index=False) if isinstance(rows, pd.DataFrame) else rows


def _migrations() -> list[Path]:
    return sorted((bundled.SQL / "migrations").glob("*.sql"))
