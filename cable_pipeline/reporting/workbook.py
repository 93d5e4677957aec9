"""plan.xlsx: real numbers and dates, filters and frozen headers. Text is never taken for a formula or a link."""

import datetime
from pathlib import Path
from typing import Any

import xlsxwriter
import xlsxwriter.exceptions

from cable_pipeline.reporting.decision import PLAN_CAVEAT
from cable_pipeline.reporting.results import HEADLINES, Results
from cable_pipeline.warehouse.store import sql_file

MOST_ROWS = 10_000
_SHEETS = (
    ("Work list", "results.work_plan", sql_file("reporting/work_list")),
    ("Projects", "results.projects", "FROM results.projects ORDER BY year, net_benefit DESC, project_id"),
    ("Progress", "results.plan_progress", "FROM results.plan_progress ORDER BY year DESC, project_id, segment_id"),
    ("Changes", "results.plan_changes", "FROM results.plan_changes ORDER BY year, change, gain DESC, project_id"),
    (
        "Unfunded",
        "results.unfunded",
        "SELECT * EXCLUDE (segment_key) FROM results.unfunded ORDER BY cost_of_deferring DESC, segment_id",
    ),
    ("Cash flows", "results.plan_years", "FROM results.plan_years ORDER BY strategy <> 'plan', strategy, year"),
    ("By feeder", "results.plan_by_feeder", "FROM results.plan_by_feeder ORDER BY year, cost DESC, feeder_id"),
    ("By area", "results.plan_by_area", "FROM results.plan_by_area ORDER BY year, area"),
    ("Reliability", "results.reliability", "FROM results.reliability ORDER BY strategy <> 'plan', strategy, year"),
    ("Replacement schedule", "results.totals_schedule", "FROM results.totals_schedule ORDER BY cable_type, year"),
    (
        "Schedules compared",
        "results.totals_options",
        "FROM results.totals_options ORDER BY cable_type, confidence, year",
    ),
    ("Inspections", "results.maintenance", sql_file("reporting/inspections")),
    ("Assumptions", "meta.assumptions", "FROM meta.assumptions"),
    ("Rejected rows", "quality.rejected_rows", "FROM quality.rejected_rows ORDER BY source, file, line"),
)
_ALWAYS = ("Work list", "Projects", "Unfunded", "Cash flows", "Assumptions", "Rejected rows")  # others need rows
_MONEY = ("cost", "benefit", "spend", "budget", "customer_minutes", "price", "gain", "spent", "expected_follow_up")


def write_workbook(results: Results, path: Path) -> None:
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent.parent})
    headline = results.headline
    overview: list[tuple[Any, ...]] = [
        ("Study", results.settings.study.name),
        ("Run", headline["run_number"]),
        ("Records end", headline["records_end"]),
    ]
    overview += [(label, headline[key]) for key, label in HEADLINES.items() if headline[key] is not None]
    overview += [("Sheet Work list", PLAN_CAVEAT)] * bool(headline["first_year_jobs"] is not None)
    overview += [(row.severity.capitalize(), row.message) for row in results.warnings.itertuples()]
    sheets = []
    for title, table, sql in _SHEETS:
        total = results.store.value(f"SELECT count(*) FROM ({sql})")
        if total > MOST_ROWS:
            overview.append(
                (
                    f"Sheet {title}",
                    f"It has the top {MOST_ROWS:,} of {total:,} rows. All are in {table}, in cable.duckdb.",
                )
            )
        found = results.store.query(f"{sql} LIMIT {MOST_ROWS}")
        names, rows = found.columns, found.fetchall()
        if table == "meta.assumptions":
            rows = [(*row[:2], _number_or_text(row[2]), *row[3:]) for row in rows]
        if rows or title in _ALWAYS:
            sheets.append((title, names, rows))
    for title, names, rows in [("Summary", ["item", "value"], overview), *sheets]:
        _write_sheet(book, title, names, rows)
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise OSError(str(error)) from None


def _number_or_text(value: str) -> Any:
    for read in (float, datetime.date.fromisoformat):
        try:
            return read(value) if value[:1].isdigit() else value
        except ValueError:
            continue
    return value


def _write_sheet(book: xlsxwriter.Workbook, title: str, names: list[str], rows: list[tuple[Any, ...]]) -> None:
    sheet = book.add_worksheet(title)
    header = book.add_format({"bold": True, "bg_color": "#DDE6EE", "bottom": 1})
    day, whole, fine = (book.add_format({"num_format": pattern}) for pattern in ("yyyy-mm-dd", "#,##0", "#,##0.000"))
    numbers = [whole if any(word in name for word in _MONEY) else fine for name in names]
    for column, name in enumerate(names):
        widest = max(
            (len(f"{row[column]:,.3f}" if isinstance(row[column], float) else str(row[column])) for row in rows[:200]),
            default=0,
        )
        sheet.set_column(column, column, min(max(widest + 2, len(name) + 4), 110))
        sheet.write_string(0, column, name, header)
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if isinstance(value, str):
                sheet.write_string(line, column, value)
            elif isinstance(value, bool):
                sheet.write_boolean(line, column, value)
            elif isinstance(value, datetime.date):
                sheet.write_datetime(line, column, value, day)
            elif value is not None:
                sheet.write_number(
                    line,
                    column,
                    value,
                    None if isinstance(value, int) else whole if abs(value) >= 1000 else numbers[column],
                )
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, max(len(rows), 1), len(names) - 1)
