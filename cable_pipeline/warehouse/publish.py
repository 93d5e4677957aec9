"""Making the published database, and putting a run's files in place of the last run's.

Where the system can exchange two folders in one step, that is how they are published: a reader sees one run or the
other, is never in the way, and any `.wal` that it left goes with the old folder. Elsewhere all old files are moved out
before any new one is moved in, so files of two runs never stand together.
"""

import contextlib
import ctypes
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from cable_pipeline.errors import PipelineError
from cable_pipeline.tables.description import Column, Kind, Table
from cable_pipeline.warehouse.disk import flush
from cable_pipeline.warehouse.store import Store, column_definition, literal

DATABASE, REPORT, WORKBOOK, GEOPACKAGE = "cable.duckdb", "report.html", "plan.xlsx", "segments.gpkg"
OURS = (
    WORKBOOK,
    GEOPACKAGE,
    *(GEOPACKAGE + end for end in ("-wal", "-shm", "-journal")),
    REPORT,
    DATABASE + ".wal",
    DATABASE,
)
_INCOMING, _OUTGOING = ".incoming", ".outgoing"
# A column that named no method would be left uncompressed, as the store's are.
_COMPRESSION: dict[Kind, str] = {
    "text": "fsst",
    "id": "uncompressed",
    "category": "dictionary",
    "number": "alp",
    "whole": "bitpacking",
    "flag": "rle",
    "date": "uncompressed",
    "geometry": "uncompressed",
}


def write_database(store: Store, path: Path, tables: Sequence[Table]) -> None:
    """Copy these tables, with their comments, into a new or earlier file that DuckDB 1.0 and later can open."""
    is_earlier = path.exists()
    connection = store.connection
    # A file that a crash leaves unfinished is never published, so it needs no log to recover from.
    options = "STORAGE_VERSION 'v1.0.0', RECOVERY_MODE no_wal_writes"
    connection.execute(f"ATTACH {literal(str(path))} AS published ({options})")
    try:
        if is_earlier:  # free the blocks first, so that the new rows take their place
            connection.execute(";".join(f"DROP TABLE IF EXISTS published.{table.name}" for table in tables))
            connection.execute("CHECKPOINT published")
        with store.transaction():
            connection.execute(";".join(statement for table in tables for statement in _copy_statements(table)))
        connection.execute("CHECKPOINT published")
    finally:
        connection.execute("DETACH DATABASE IF EXISTS published")


def _copy_statements(table: Table) -> list[str]:
    name = f"published.{table.name}"
    # The tables with a row for each segment are built in order, and too large to sort again for nothing.
    order = f"ORDER BY {', '.join(table.key)}" if table.key and table.key != ("segment_key",) else ""
    return [
        f"CREATE SCHEMA IF NOT EXISTS {name.rpartition('.')[0]}",
        f"CREATE TABLE {name} ({', '.join(map(_with_compression, table.columns))})",
        f"COMMENT ON TABLE {name} IS {literal(table.meaning)}",
        *(f'COMMENT ON COLUMN {name}."{column.name}" IS {literal(column.meaning)}' for column in table.columns),
        f"INSERT INTO {name} BY NAME FROM {table.name} {order}",
    ]


def _with_compression(column: Column) -> str:
    return f"{column_definition(column)} USING COMPRESSION {_COMPRESSION[column.kind]}"


def start_staging(staged: Path, output: Path) -> None:
    """An empty folder with the owner, group and permissions of `output`, so that its files are shared as they were."""
    shutil.rmtree(staged, ignore_errors=True)
    staged.mkdir()
    if output.is_dir():
        if hasattr(os, "chown"):
            for owner in (-1, output.stat().st_uid):
                with contextlib.suppress(OSError):  # a group that we are not in; an owner, unless we are root
                    os.chown(staged, owner, output.stat().st_gid)
        with contextlib.suppress(OSError):  # another kind of file system
            shutil.copystat(output, staged)


def publish(staged: Path, output: Path, *, may_exchange: bool = True) -> None:
    """Replace our files in `output` by those in `staged`. The user's own files there stay."""
    for path in staged.iterdir():
        flush(path)
    output = output.resolve()
    output.mkdir(parents=True, exist_ok=True)
    names = [path.name for path in staged.iterdir()]
    if not may_exchange:
        _move_one_by_one(staged, output, names)
        return
    try:
        for theirs in output.iterdir():
            if theirs.is_dir() and not theirs.is_symlink() and theirs.name not in (*OURS, _INCOMING, _OUTGOING):
                shutil.copytree(theirs, staged / theirs.name, symlinks=True, copy_function=os.link)
            elif theirs.name not in (*OURS, _INCOMING, _OUTGOING):
                os.link(theirs, staged / theirs.name, follow_symlinks=False)
        exchange(staged, output)
    except (OSError, NotImplementedError):
        _move_one_by_one(staged, output, names)


def exchange(first: Path, second: Path) -> None:
    """Swap two folders in one step."""
    names, here, swap = (os.fsencode(first), os.fsencode(second)), -100, 2
    library = ctypes.CDLL(None, use_errno=True) if sys.platform in ("linux", "darwin") else None
    if library and hasattr(library, "renameat2"):
        failed = library.renameat2(here, names[0], here, names[1], swap)
    elif library and hasattr(library, "renamex_np"):
        failed = library.renamex_np(*names, swap)
    else:
        raise NotImplementedError("this system cannot exchange folders")
    if failed:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def _move_one_by_one(staged: Path, output: Path, names: Sequence[str]) -> None:
    incoming, outgoing = output / _INCOMING, output / _OUTGOING
    for folder in (incoming, outgoing):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(exist_ok=True)
    moved: list[str] = []
    try:
        for name in names:
            shutil.move(staged / name, incoming / name)
        for name in OURS:
            if (output / name).exists():
                (output / name).replace(outgoing / name)
                moved.append(name)
    except OSError as error:
        for name in moved:
            (outgoing / name).replace(output / name)
        shutil.rmtree(incoming, ignore_errors=True)
        raise PipelineError(
            f"{error.filename} cannot be replaced: {error.strerror}. The last results are unchanged. "
            "Close any program that has it open, and run again."
        ) from None
    for name in names:
        (incoming / name).replace(output / name)
    for folder in (incoming, outgoing):
        shutil.rmtree(folder, ignore_errors=True)
