"""The sheets of plan.xlsx, and what each holds."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from cable_pipeline.reporting.results import HEADLINES, LIFETIME_BASES, SHEET_ROWS, Results
from cable_pipeline.reporting.what_if import Differences, differences
from cable_pipeline.reporting.words.plan import PLAN_CAVEAT
from cable_pipeline.reporting.xlsx import Row, Sheet, copy_with_number, write_sheets
from cable_pipeline.warehouse.store import sql_file

_RUN = "Run"


@dataclass(frozen=True)
class Listing:
    """A sheet with the rows of `table` in this `order`, or those of a `query` of sql/reporting."""

    title: str
    table: str
    order: str = "rowid"
    query: str | None = None
    is_always: bool = False  # it is written even with no rows


_PLAN_FIRST = "strategy <> 'plan', strategy, year"
LISTINGS = (
    Listing("Work list", "results.work_plan", query="work_list", is_always=True),
    Listing("Projects", "results.projects", "year, net_benefit DESC, project_id", is_always=True),
    Listing("Progress", "results.plan_progress", "year DESC, project_id, segment_id"),
    Listing("Changes", "results.plan_changes", "year, change, gain DESC, project_id"),
    Listing("Unfunded", "results.unfunded", query="unfunded", is_always=True),
    Listing("Plan against repairing only", "results.cash_flow", "year"),
    Listing("Cash flows", "results.plan_years", _PLAN_FIRST, is_always=True),
    Listing("By feeder", "results.plan_by_feeder", "year, cost DESC, feeder_id"),
    Listing("By area", "results.plan_by_area", "year, area"),
    Listing("Reliability", "results.reliability", _PLAN_FIRST),
    Listing("Replacement schedule", "results.totals_schedule", "cable_type, year"),
    Listing("Schedules compared", "results.totals_options", "cable_type, confidence, year"),
    Listing("Inspections", "results.maintenance", query="inspections"),
    Listing("Assumptions", "meta.assumptions", is_always=True),
    Listing("Rejected rows", "quality.rejected_rows", "source, file, line", is_always=True),
)
_MONEY = ("cost", "benefit", "spend", "budget", "minutes", "price", "gain", "spent", "expected_follow_up", "_value")


def write_workbook(results: Results, path: Path) -> None:
    what_if = differences(results)
    overview, sheets = _overview(results, what_if), []
    if what_if and len(projects := what_if.projects):
        whole = pa.Table.from_pandas(projects.astype({"Year": "Int64", "Base year": "Int64"}), preserve_index=False)
        sheets.append(_sheet("Against the base", whole.column_names, _rows(whole)))
    for listing in LISTINGS:
        names, rows = _first_rows(results, listing)
        if len(rows) > SHEET_ROWS:
            note = f"It has only the top {SHEET_ROWS:,} rows. All are in {listing.table}, in cable.duckdb."
            overview.append((f"Sheet {listing.title}", note))
        if rows or listing.is_always:
            sheets.append(_sheet(listing.title, names, rows[:SHEET_ROWS]))
    write_sheets([_sheet("Summary", ["item", "value"], overview), *sheets], path)


def renumber_workbook(last: Path, path: Path, run_number: int) -> None:
    """The run's number is the only cell that changes on an unchanged night."""
    copy_with_number(last, path, _RUN, run_number)


def _sheet(title: str, names: list[str], rows: list[Row]) -> Sheet:
    return Sheet(title, names, rows, is_whole=[any(word in name.lower() for word in _MONEY) for name in names])


def _overview(results: Results, what_if: Differences | None) -> list[Row]:
    headline = results.headline
    rows: list[Row] = [("What-if", sentence) for sentence in what_if.sentences] if what_if else []
    rows += [
        ("Study", results.settings.study.name),
        (_RUN, headline["run_number"]),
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


def _first_rows(results: Results, listing: Listing) -> tuple[list[str], list[Row]]:
    """The column names, and one row more than fits if there are so many."""
    if listing.query == "work_list":  # the report needs it too
        return results.work_list.column_names, _rows(results.work_list)
    sql = (
        sql_file(f"reporting/{listing.query}")
        if listing.query
        else f"FROM {listing.table} ORDER BY {listing.order} LIMIT $most"
    )
    found = results.store.query(sql, most=SHEET_ROWS + 1)
    rows = found.fetchall()
    if listing.table == "meta.assumptions":
        rows = [(cable_type, key, _number_or_text(value), is_default) for cable_type, key, value, is_default in rows]
    return found.columns, rows


def _rows(table: pa.Table) -> list[Row]:
    return list(zip(*(column.to_pylist() for column in table.columns), strict=True))


def _number_or_text(value: str) -> Any:
    for read in (float, datetime.date.fromisoformat):
        try:
            return read(value) if value[:1].isdigit() else value
        except ValueError:
            continue
    return value
