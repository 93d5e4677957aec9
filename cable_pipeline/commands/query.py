"""`cable-pipeline query`: SQL or a stored query on the published database."""

import csv
import re
import sys
from pathlib import Path
from typing import Any

import duckdb
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cable_pipeline.errors import InputError, printable, suggestion
from cable_pipeline.warehouse.publish import DATABASE
from cable_pipeline.warehouse.queries import open_published, stored_queries

_SHOWN_ROWS = 200


def main(folder: Path, query: str | None, parameters: list[str], csv: bool, spreadsheet: bool) -> None:
    if not (query and query.strip()):
        for stored in stored_queries().values():
            print(f"{stored.name:20} {stored.summary}")
            for name, (meaning, default) in stored.parameters.items():
                print(f"{'':22} --param {name}={default or '...'}  {meaning}")
        return
    sql, values = _resolved(query, parameters)
    try:
        with open_published(folder / "output" / DATABASE) as connection:
            connection.execute("SET enable_progress_bar = false")
            result = connection.execute(sql, values)
            if csv or spreadsheet:
                _print_csv(result, spreadsheet)
            else:
                _print_table(result)
    except duckdb.Error as error:
        raise InputError(f"The query failed: {error}\n`cable-pipeline query DIR tables` lists the tables.") from None


def _resolved(query: str, parameters: list[str]) -> tuple[str, dict[str, str]]:
    if malformed := [entry for entry in parameters if "=" not in entry]:
        raise InputError(f'--param "{malformed[0]}" is not NAME=VALUE. Write it like --param limit=10.')
    values, stored = dict(entry.split("=", 1) for entry in parameters), stored_queries()
    if not re.fullmatch(r"[\w.-]+", query):
        return query, values
    if (name := query.removesuffix(".sql").replace("-", "_")) not in stored:
        raise InputError(f'There is no stored query "{query}". {suggestion(query, stored)}')
    takes = stored[name].parameters
    if unknown := [key for key in values if key not in takes]:
        raise InputError(f'{name} takes no parameter "{unknown[0]}". {suggestion(unknown[0], takes)}')
    for key, (meaning, default) in takes.items():
        if key not in values and default is None:
            raise InputError(f"{name} needs --param {key}=... ({meaning}).")
        values.setdefault(key, default or "")
    return stored[name].sql, values


def _print_csv(result: duckdb.DuckDBPyConnection, for_spreadsheet: bool) -> None:
    def cell(value: Any) -> Any:
        return (
            f"'{value}"
            if for_spreadsheet and isinstance(value, str) and value.lstrip().startswith(tuple("=+-@"))
            else value
        )

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(cell(column[0]) for column in result.description)
    while rows := result.fetchmany(10_000):
        writer.writerows([cell(value) for value in row] for row in rows)


def _print_table(result: duckdb.DuckDBPyConnection) -> None:
    def cell(value: Any) -> Text:
        if isinstance(value, float):
            return Text(f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.6g}", justify="right")
        return Text(
            "" if value is None else printable(str(value)), justify="right" if isinstance(value, int) else "left"
        )

    table = Table(box=None, pad_edge=False)
    for column in result.description:
        table.add_column(Text(printable(column[0])), overflow="fold")
    rows = result.fetchmany(_SHOWN_ROWS + 1)
    for row in rows[:_SHOWN_ROWS]:
        table.add_row(*map(cell, row))
    Console(width=None if sys.stdout.isatty() else 100_000).print(table)
    if len(rows) > _SHOWN_ROWS:
        print(f"These are the first {_SHOWN_ROWS} rows. --csv prints them all.")
