"""The rows that are put into a sheet read back as those that XlsxWriter itself writes."""

import datetime
from decimal import Decimal

import openpyxl
import python_calamine
import xlsxwriter
from hypothesis import example, given, settings
from hypothesis import strategies as st

from cable_pipeline.reporting.xlsx import Sheet, copy_with_number, write_sheets

TEXTS = st.lists(st.sampled_from([*"a é<>&\"'=_\t\n\r\x01\uffff", "_x0041_", "http://a.example"]), min_size=1).map(
    "".join
)
VALUES = (
    st.none()
    | st.booleans()
    | st.integers(-(2**50), 2**50)
    | st.floats(-1e300, 1e300)
    | st.dates(datetime.date(1900, 3, 1))
    | TEXTS
)


def read(path):
    return python_calamine.load_workbook(path).get_sheet_by_index(0).to_python()


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(VALUES, VALUES), max_size=12))
@example([(True, 1), (1, 1.0), (1.0, "=1+1"), (None, Decimal("2.5")), (None, None), (" a ", "_x0041_")])
def test_cells_match_xlsxwriters(tmp_path_factory, rows):
    ours, theirs = (tmp_path_factory.getbasetemp() / name for name in ("ours.xlsx", "theirs.xlsx"))
    write_sheets([Sheet("One", ["a", "b"], rows, [False, True])], ours)
    options = {"strings_to_formulas": False, "strings_to_urls": False, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(theirs, options) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate([("a", "b"), *rows]):
            sheet.write_row(line, 0, row)
    assert repr(read(ours)) == repr(read(theirs))


def test_numbers_and_dates_have_their_formats_and_what_excel_cannot_hold_is_text(tmp_path):
    rows = [(0.5, 0.5), (1500.5, 7), (datetime.date(2020, 1, 2), datetime.date(1899, 1, 2)), (float("inf"), "<r>a</r>")]
    write_sheets(
        [Sheet("None", ["a"], [], [False]), Sheet("Some", ["a", "b"], rows, [False, True])], tmp_path / "a.xlsx"
    )
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert list(book["None"].values) == [("a",)]
    assert [[(cell.value, cell.number_format) for cell in row] for row in book["Some"][2:5]] == [
        [(0.5, "#,##0.000"), (0.5, "#,##0")],
        [(1500.5, "#,##0"), (7, "General")],
        [(datetime.datetime(2020, 1, 2), "yyyy-mm-dd"), ("1899-01-02", "General")],
        [("inf", "General"), ("<r>a</r>", "General")],
    ]


def test_a_copy_differs_only_in_the_labelled_number(tmp_path):
    rows = [("Study", "Run"), ("Runs", 9), ("Run", 9)]
    write_sheets([Sheet("Summary", ["item", "value"], rows, [False, False])], tmp_path / "a.xlsx")
    copy_with_number(tmp_path / "a.xlsx", tmp_path / "b.xlsx", "Run", 10)
    assert read(tmp_path / "b.xlsx")[1:] == [["Study", "Run"], ["Runs", 9], ["Run", 10]]
