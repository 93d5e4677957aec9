"""Every figure in the summary, the report and the workbook is held to the published database."""

import datetime
import html
import re

import duckdb
import openpyxl
import pytest

from cable_pipeline import bundled
from cable_pipeline.reporting.workbook import LISTINGS
from tests.analysis.plan.test_approval import Utility
from tests.reporting.claims import CLAIMS, NO_RESULT, PRELUDE

NUMBER = r"(?<![\d,.])(\d+(?:,\d{3})*(?:\.\d+)?(?: [mb]illion)?)"
PROJECTS = ["demo", "yearly-totals", "breaker"]
STORED_SENTENCES = (
    "SELECT message FROM quality.warnings UNION SELECT description FROM results.decision_hazards "
    "UNION SELECT description FROM results.hazard_fits UNION SELECT description FROM results.policy_summary"
)
TABLES_MADE_IN_PYTHON = (
    "SELECT message AS Note FROM quality.warnings WHERE severity = 'note'",
    """SELECT cable_type AS Type, round(sum(length_km), 1) AS "In service (km)", round(min(failures)) AS Failures,
    min(description) AS Hazard FROM life.stock JOIN results.decision_hazards USING (cable_type) GROUP BY 1""",
    """SELECT cable_type AS Type, count(year) AS "Planned jobs",
    count(year) FILTER (past_failures = 0) AS "Of them, on segments that never failed"
    FROM life.stock LEFT JOIN (SELECT segment_key, year FROM results.work_plan) USING (segment_key) GROUP BY 1""",
    """SELECT year AS Year, plan.segment_id AS Segment, action AS Action, plan.cable_type AS Type,
    nullif(plan.test_kind, 'standard') AS "Kind of test",
    round(1000 * plan.length_km) AS "Length (m)", round(age_years) AS Age, past_failures AS "Past failures",
    round(coalesce(customers_interrupted, customers)) AS Customers,
    year(tested_on) || ': ' || replace(insulation, 'none', 'nothing') AS "Latest test found", own_price AS Cost,
    if(action = 'test', cost - own_price, NULL) AS "Expected after test", net_benefit AS "Net benefit",
    share_worthwhile AS "Pays in draws, %", plan.feeder_id AS Feeder, project_id AS Project
    FROM results.work_plan AS plan JOIN life.stock USING (segment_key)
    LEFT JOIN results.segment_consequence USING (segment_key)
    LEFT JOIN (SELECT segment_key, share_worthwhile FROM results.action_confidence) USING (segment_key)""",
)
WORDS_ONLY = {"Also", "Policy for a standard segment"}


@pytest.fixture(params=PROJECTS)
def folder(request, example):
    return request.getfixturevalue("demo") if request.param == "demo" else example(request.param)


def connect(folder):
    database = duckdb.connect(folder / "output" / "cable.duckdb", read_only=True)
    database.execute(PRELUDE)
    database.execute(
        "CREATE TEMP VIEW shown_warnings AS FROM quality.warnings WHERE check_name <> 'costs_are_stated' "
        "AND (severity = 'warning' OR check_name = 'backtest_was_made')"
    )
    return database


def agrees(shown, true, least_digits=2):
    """A whole number in the database must be shown exactly, and any other correctly rounded."""
    value = float(shown.replace(",", "").replace(" million", "e6").replace(" billion", "e9"))
    if true is None or isinstance(true, int):
        return value == true
    near = (true * (1 - 1e-9), true * (1 + 1e-9))  # a tie may fall either way
    return value in {round(true), *(float(f"{own:.{digits}g}") for own in near for digits in range(least_digits, 7))}


def figures_not_held(text, database):
    """The sentences whose figures differ from the database, and those that no claim covers."""
    text, wrong = " ".join(text.split()), []
    for (sentence,) in sorted(database.execute(STORED_SENTENCES).fetchall(), key=lambda row: -len(row[0] or "")):
        text = text.replace(sentence, "") if sentence else text
    for claim, sql in CLAIMS.items():
        digits = [int(slot or 2) for slot in re.findall(r"{(1?)}", claim)]
        pattern = re.sub(r"\\{1?\\}", lambda _: NUMBER, re.escape(claim)).replace(r"\*UTC", "[-0-9: ]*UTC")
        pattern = pattern.replace(r"\*", r"\D*?")
        for found in re.finditer(pattern, text):
            rows = database.execute(sql).fetchall()
            if not any(all(map(agrees, found.groups(), row, digits)) for row in rows):
                wrong.append((found[0], rows[:3]))
        text = re.sub(pattern, "", text)
    return wrong + re.findall(r".{0,40}\d.{0,40}", re.sub("|".join(NO_RESULT), "", text))


def words_of(markup):
    return html.unescape(re.sub("<[^>]+>", "", markup))


def prose(report):
    return words_of(re.sub(r"<(style|script|table)\b.*?</\1>", "", report, flags=re.DOTALL).replace("</", " </"))


def test_every_figure_in_a_sentence_is_the_databases(folder):
    with connect(folder) as database:
        assert figures_not_held((folder / ".state" / "summary.txt").read_text(), database) == []
        assert figures_not_held(prose((folder / "output" / "report.html").read_text()), database) == []


def test_a_wrong_or_unchecked_figure_would_be_caught(demo):
    summary = (demo / ".state" / "summary.txt").read_text()
    with connect(demo) as database:
        assert len(figures_not_held(summary.replace("That is ", "That is 1"), database)) == 1
        assert len(figures_not_held(f"{summary} It saves 12 a year.", database)) == 1


def tables_of(report):
    for table in re.findall(r"<table.*?</table>", report, re.DOTALL):
        rows = [re.findall(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", row) for row in table.split("</tr>")[:-1]]
        headers, *cells = ([words_of(cell) for cell in row] for row in rows)
        yield headers, cells


def cell_agrees(header, shown, true):
    if isinstance(true, bool):
        return shown == ("yes" if true else "no")
    if true is None or isinstance(true, str | datetime.date):
        return shown == str(true or "")
    if header.endswith("%"):
        return agrees(shown or "nan", 100.0 * true)
    return agrees(shown or "0", true if abs(true) < 1000 else float(true), 3)


def is_among(shown, rows, places):
    return any(all(cell_agrees(header, shown[place], row[header]) for header, place in places.items()) for row in rows)


def test_every_cell_of_the_reports_tables_is_the_databases(folder):
    paths = (bundled.SQL / "reporting" / "tables").glob("*.sql")
    files = [path.read_text().replace("$outcomes", "['']") for path in paths]  # which only orders the rows
    with connect(folder) as database:
        found = [
            database.sql(sql).to_arrow_table().to_pylist()
            for sql in (
                *TABLES_MADE_IN_PYTHON,
                *(sql for sql in files if not re.search(r"\$|listed_jobs|approved_projects", sql)),
            )
        ]
        two_way = database.execute(
            "SELECT value, second_value, levelized_per_year FROM results.sensitivity_two_way"
        ).fetchall()
    for headers, cells in tables_of((folder / "output" / "report.html").read_text()):
        if re.fullmatch(NUMBER, headers[-1]):
            for first, *costs in cells:
                for shown in zip([first] * len(costs), headers[1:], costs, strict=True):
                    assert any(all(map(agrees, shown, row)) for row in two_way)
            continue
        checked = {header: place for place, header in enumerate(headers) if header not in WORDS_ONLY}
        assert any(
            rows and checked.keys() <= rows[0].keys() and all(is_among(shown, rows, checked) for shown in cells)
            for rows in found
        ), (headers, cells[:3])


def comparable(value):
    if isinstance(value, datetime.datetime):
        return value.date()
    return float(f"{value:.10g}") if isinstance(value, float) else value or (None if value == "" else value)


def sheets_held(folder):
    """Gives the titles of the sheets with rows, each of which is a row of its table."""
    book, titles = openpyxl.load_workbook(folder / "output" / "plan.xlsx"), set()
    assert all(sheet.freeze_panes == "A2" and sheet.auto_filter.ref for sheet in book)
    sources = {sheet.title: sheet.table for sheet in LISTINGS} | {
        "Work list": """(SELECT *, reason AS advice_today, insulation AS degradation_found FROM results.work_plan
            JOIN (SELECT segment_key, installed_on, is_date_estimated FROM core.segments) USING (segment_key)
            JOIN (SELECT segment_key, reason FROM results.segment_advice) USING (segment_key)
            JOIN (SELECT * REPLACE (coalesce(customers_interrupted, customers) AS customers) FROM life.stock
                LEFT JOIN results.segment_consequence USING (segment_key, segment_id))
                USING (segment_key, segment_id, cable_type, length_km)
            LEFT JOIN (SELECT segment_key, share_worthwhile FROM results.action_confidence) USING (segment_key))""",
        "Inspections": """(FROM results.maintenance JOIN life.stock USING (segment_key, segment_id)
            WHERE next_thermography IS NOT NULL OR next_diagnostic_test IS NOT NULL)""",
        "Assumptions": """(SELECT * REPLACE (coalesce(try_cast(value AS DOUBLE)::VARCHAR, value) AS value)
            FROM meta.assumptions)""",
    }
    with connect(folder) as database:
        for sheet in book.worksheets[1:]:
            names, *rows = sheet.values
            if sheet.title == "Assumptions":
                rows = [(*row[:2], as_stated(row[2]), row[3]) for row in rows]
            if "circumstances" in names:  # words, and no figure
                names, *rows = (row[:-1] for row in (names, *rows))
            columns = ", ".join(f'"{name}"' for name in names)
            true = database.execute(f"SELECT {columns} FROM {sources[sheet.title]}").fetchall()
            assert len(rows) == len(true), sheet.title
            assert {tuple(map(comparable, row)) for row in rows} == {tuple(map(comparable, row)) for row in true}
            titles |= {sheet.title} if rows else set()
    return titles


def as_stated(value):
    return value if isinstance(value, str) else str(value.date() if isinstance(value, datetime.date) else float(value))


RARE_SHEETS = {"Progress", "Changes", "By area", "Rejected rows"}


def test_every_sheet_of_the_workbook_is_its_table(demo, example):
    assert sheets_held(demo) | sheets_held(example("yearly-totals")) | RARE_SHEETS == {
        sheet.title for sheet in LISTINGS
    }


@pytest.mark.thorough
def test_so_are_those_of_an_approved_year_with_an_area_and_a_bad_row(tmp_path):
    utility, area = Utility(tmp_path), 'budget.areas.all={ feeders = ["*"], annual = 44000 }'
    utility.night("2025-12-31", area, until="published")
    assert utility.approve() == 0
    utility.outages += [("E", "2026-05-01"), ("E", "2026-06-01"), ("E", "no date")]
    utility.night("2026-06-30", area, until="published")
    assert sheets_held(tmp_path) >= RARE_SHEETS


def test_the_workbooks_summary_is_the_databases(demo):
    sheet = openpyxl.load_workbook(demo / "output" / "plan.xlsx", read_only=True)["Summary"]
    queries = {
        "Run": "SELECT max(run_number) FROM meta.runs",
        "Spent in those years": "SELECT sum(spend) FROM flows",
        "Failure costs avoided in those years": "SELECT sum(avoided) FROM flows",
        "Earned back, against repairing only": "SELECT earned_back(1, 0)",
        "Jobs in the plan's first year": "SELECT count(*) FROM first_jobs",
        "Their cost": "SELECT sum(cost) FROM results.projects WHERE year = y0()",
        "Present value saved by the whole plan": "SELECT sum(net_benefit) FROM results.projects",
        "Yearly saving of the best policy over repairing only": (
            "SELECT sum(levelized_per_year * CASE variant WHEN 'repair_only' THEN 1 WHEN 'with_testing' THEN -1 END) "
            "FROM results.policy_costs"
        ),
        "Failures expected next year without work": "SELECT expected_failures FROM whole_forecast WHERE year = y0()",
        "Segments in service": "SELECT count(*) FROM life.stock",
        "Length in service (km)": "SELECT round(sum(length_km), 3) FROM life.stock",
        "Failures counted": "SELECT count(*) FROM core.failures WHERE is_counted",
        "Input rows rejected": "SELECT sum(rows_rejected) FROM quality.row_counts",
    }
    with connect(demo) as database:
        true = {label: database.execute(sql).fetchone()[0] for label, sql in queries.items()}
    assert {label: value for label, value in sheet.values if isinstance(value, int | float)} == pytest.approx(true)
