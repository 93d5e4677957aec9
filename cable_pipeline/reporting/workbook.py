"""plan.xlsx: real numbers and dates, filters and frozen headers. Text is never taken for a formula or a link."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import xlsxwriter
import xlsxwriter.exceptions

from cable_pipeline.reporting.results import HEADLINES, LIFETIME_BASES, Results
from cable_pipeline.reporting.what_if import Differences, differences
from cable_pipeline.reporting.words.plan import PLAN_CAVEAT
from cable_pipeline.warehouse.store import sql_file

MOST_ROWS = 10_000


@dataclass(frozen=True)
class Sheet:
    """The rows of `table` in this `order`, or those of a `query` of sql/reporting."""

    title: str
    table: str
    order: str = "rowid"
    query: str | None = None
    is_always: bool = False  # it is written even with no rows


_PLAN_FIRST = "strategy <> 'plan', strategy, year"
SHEETS = (
    Sheet("Work list", "results.work_plan", query="work_list", is_always=True),
    Sheet("Projects", "results.projects", "year, net_benefit DESC, project_id", is_always=True),
    Sheet("Progress", "results.plan_progress", "year DESC, project_id, segment_id"),
    Sheet("Changes", "results.plan_changes", "year, change, gain DESC, project_id"),
    Sheet("Unfunded", "results.unfunded", query="unfunded", is_always=True),
    Sheet("Plan against repairing only", "results.cash_flow", "year"),
    Sheet("Cash flows", "results.plan_years", _PLAN_FIRST, is_always=True),
    Sheet("By feeder", "results.plan_by_feeder", "year, cost DESC, feeder_id"),
    Sheet("By area", "results.plan_by_area", "year, area"),
    Sheet("Reliability", "results.reliability", _PLAN_FIRST),
    Sheet("Replacement schedule", "results.totals_schedule", "cable_type, year"),
    Sheet("Schedules compared", "results.totals_options", "cable_type, confidence, year"),
    Sheet("Inspections", "results.maintenance", query="inspections"),
    Sheet("Assumptions", "meta.assumptions", is_always=True),
    Sheet("Rejected rows", "quality.rejected_rows", "source, file, line", is_always=True),
)
_MONEY = ("cost", "benefit", "spend", "budget", "minutes", "price", "gain", "spent", "expected_follow_up", "_value")
_Row = tuple[Any, ...]


def write_workbook(results: Results, path: Path) -> None:
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent.parent})
    what_if = differences(results)
    overview, sheets = _overview(results, what_if), []
    if what_if and len(projects := what_if.projects):
        whole = projects.astype({"Year": "Int64", "Base year": "Int64"})
        rows = [tuple(row.values()) for row in pa.Table.from_pandas(whole).to_pylist()]
        sheets.append(("Against the base", list(projects.columns), rows))
    for sheet in SHEETS:
        names, rows = _first_rows(results, sheet)
        if len(rows) > MOST_ROWS:
            note = f"It has only the top {MOST_ROWS:,} rows. All are in {sheet.table}, in cable.duckdb."
            overview.append((f"Sheet {sheet.title}", note))
        if rows or sheet.is_always:
            sheets.append((sheet.title, names, rows[:MOST_ROWS]))
    for title, names, rows in [("Summary", ["item", "value"], overview), *sheets]:
        _write_sheet(book, title, names, rows)
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise OSError(str(error)) from None


def _overview(results: Results, what_if: Differences | None) -> list[_Row]:
    headline = results.headline
    rows: list[_Row] = [("What-if", sentence) for sentence in what_if.sentences] if what_if else []
    rows += [
        ("Study", results.settings.study.name),
        ("Run", headline["run_number"]),
        ("Records end", headline["records_end"]),
    ]
    if (plan := results.plan) and plan.jobs:
        flow = results.cash_flow
        rows += [
            ("The plan's years", plan.span),
            ("Spent in those years", plan.spend),
            ("Failure costs avoided in those years", float(flow.in_plan["avoided_cost"].sum())),
            ("Earned back, against repairing only", flow.break_even() or flow.when(None)),
        ]
    for key, label in HEADLINES.items():
        if headline[key] is not None:
            rows.append((label, headline[key]))
            rows += [("That saving is", LIFETIME_BASES[key])] if key in LIFETIME_BASES else []
    rows += [("Sheet Work list", PLAN_CAVEAT)] * bool(plan)
    rows += [("Warning", caveat.message) for caveat in results.caveats]
    notes = results("FROM quality.warnings WHERE severity = 'note' ORDER BY stage, message")["message"]
    return rows + [("Note", note) for note in notes if ("Warning", note) not in rows]


def _first_rows(results: Results, sheet: Sheet) -> tuple[list[str], list[_Row]]:
    """The column names, and one row more than fits if there are so many."""
    sql = (
        sql_file(f"reporting/{sheet.query}")
        if sheet.query
        else f"FROM {sheet.table} ORDER BY {sheet.order} LIMIT $most"
    )
    found = results.store.query(sql, most=MOST_ROWS + 1)
    rows = found.fetchall()
    if sheet.table == "meta.assumptions":
        rows = [(cable_type, key, _number_or_text(value), is_default) for cable_type, key, value, is_default in rows]
    return found.columns, rows


def _number_or_text(value: str) -> Any:
    for read in (float, datetime.date.fromisoformat):
        try:
            return read(value) if value[:1].isdigit() else value
        except ValueError:
            continue
    return value


def _write_sheet(book: xlsxwriter.Workbook, title: str, names: list[str], rows: list[_Row]) -> None:
    sheet = book.add_worksheet(title)
    header = book.add_format({"bold": True, "bg_color": "#DDE6EE", "bottom": 1})
    day, whole, fine = (book.add_format({"num_format": pattern}) for pattern in ("yyyy-mm-dd", "#,##0", "#,##0.000"))
    numbers = [whole if any(word in name.lower() for word in _MONEY) else fine for name in names]
    for column, name in enumerate(names):
        widest = max(
            (len(f"{row[column]:,.3f}" if isinstance(row[column], float) else str(row[column])) for row in rows[:200]),
            default=0,
        )
        sheet.set_column(column, column, min(max(widest + 2, len(name) + 4), 110))
        sheet.write_string(0, column, name, header)
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if isinstance(value, float):
                sheet.write_number(line, column, value, whole if abs(value) >= 1000 else numbers[column])
            elif isinstance(value, str):
                sheet.write_string(line, column, value)
            elif isinstance(value, bool):
                sheet.write_boolean(line, column, value)
            elif isinstance(value, datetime.date):
                sheet.write_datetime(line, column, value, day)
            elif value is not None:
                sheet.write_number(line, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, max(len(rows), 1), len(names) - 1)
