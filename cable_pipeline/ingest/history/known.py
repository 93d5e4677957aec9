"""The tables of the schema `known`, into which the extracts are folded, and of `history`, which resolves it."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from cable_pipeline.tables.description import (
    OUTAGE_ID,
    SEGMENT_ID,
    Column,
    Table,
    day,
    flag,
    number,
    table,
    text,
    whole,
)
from cable_pipeline.tables.history import CHANGES as PUBLISHED_CHANGES
from cable_pipeline.tables.inputs import LOADED
from cable_pipeline.warehouse.store import Store, sql_file

ACCUMULATED = ("gis", "register", "outages", "diagnostics", "evidence")
WINDOWS = ("outages", "diagnostics", "evidence")  # an export of these may hold only the latest rows

_SEEN = (
    day("first_seen_on", "The date of the first extract with this cable."),
    day("vanished_on", "For cable that has left the register, the last day of its exposure.").optional,
)
_LIFE = whole("life", "1, or 2 and up once the id has been given to new cable.")
_EXTRACT = whole("extract_number", "The extract's place among those that stand.")


def _widened(loaded: Table, name: str, *columns: Column) -> Table:
    return replace(loaded, name=name, columns=loaded.columns + columns)


def history_table(source: str) -> Table:
    return _widened(LOADED[source], f"history.{source}", *(*_SEEN, _LIFE) * (source == "register"))


REGISTER = _widened(
    LOADED["register"],
    "known.register",
    *_SEEN,
    day("vanished_by", "The latest that the first extract without it can have spoken for.").optional,
    day("superseded_on", "The date of the extract that gave its id a later life.").optional,
    day("last_dated_on", "Its install date, or the last that it had before that was left blank.").optional,
)
RETYPED = _widened(REGISTER, "known.retyped", day("edited_on", "The date of the extract with another type."), _EXTRACT)
OUTAGES = _widened(
    LOADED["outages"],
    "known.outages",
    whole("listed_since", "The number of the first extract that listed it with these values."),
    flag("is_listed", "The latest outage export lists it."),
    day("withdrawn_on", "The date of the extract that withdrew it.").optional,
)
GIS, DIAGNOSTICS, EVIDENCE = (_widened(LOADED[name], f"known.{name}") for name in ("gis", "diagnostics", "evidence"))
MOVES = table(
    "known.moves",
    "Length that an id has lately gained or lost, and that no succession explains.",
    SEGMENT_ID,
    number("gained_km", "Negative for a loss."),
    day("moved_on", "The date of the extract."),
)
SUCCESSIONS = table(
    "known.successions",
    "Cable that has passed from one id to others, with a row for each successor.",
    text("former_id", "The id that it had."),
    day("former_installed_on", "Which life of that id it was.").optional,
    flag("is_partial", "The former id stayed in service, with less cable."),
    SEGMENT_ID,
    number("km", "The successor's part.").optional,
    _EXTRACT,
    whole("found_in", "The number of the extract that last told something of it."),
    day("passed_on", "That extract's date."),
)
CHANGES = replace(PUBLISHED_CHANGES, name="known.changes")
TABLES = (GIS, REGISTER, RETYPED, MOVES, SUCCESSIONS, OUTAGES, DIAGNOSTICS, EVIDENCE, CHANGES)

# The few rows in which `history` differs from `known`.
REVISED_LIVES = _widened(
    history_table("register"), "history.revised_lives", flag("stands", "Not all its cable has passed to other ids.")
)
PASSED_OUTAGES = table(
    "history.passed_outages", "The id that the cable of an outage on a former id now has.", OUTAGE_ID, SEGMENT_ID
)
FORMER_ROUTES = table(
    "history.former_routes",
    "The ids whose cable has all passed to others.",
    text("spelling", "The id, as the GIS may have it."),
    text("heir", "The successor that takes its route.").optional,
)


def statement(name: str) -> str:
    return sql_file(f"records/history/{name}")


def set_aside(store: Store, name: str, sql: str, **parameters: Any) -> int:
    """Keep a query's rows as a temporary table for the next few statements. Gives their number."""
    return store.value(f"CREATE OR REPLACE TEMP TABLE {name} AS {sql}", **parameters)


def clear_away(store: Store) -> None:
    """Drop what was set aside, so that its names and its memory are free for the later stages."""
    for (name,) in store.execute("SELECT table_name FROM duckdb_tables() WHERE temporary"):
        store.execute(f'DROP TABLE temp."{name}"')


@contextlib.contextmanager
def rebuilt(store: Store, known: Table, sql: str, **parameters: Any) -> Iterator[None]:
    """Replace a table by a query on its old rows, which stay at hand as `<name>_before` until the block ends."""
    store.execute(f"ALTER TABLE {known.name} RENAME TO {known.name.partition('.')[2]}_before")
    store.build(known, sql, **parameters)
    yield
    store.execute(f"DROP TABLE {known.name}_before")


def rebuild(store: Store, known: Table, sql: str, **parameters: Any) -> None:
    with rebuilt(store, known, sql, **parameters):
        pass
