import gzip
import io
import os
import threading
import time

import openpyxl
import pytest

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.datasets import gather
from cable_pipeline.settings.records import Limits
from tests.ingest.samples import read

HEADER = "segment_id,cable_type,installed_on,length\n"


def register(dates=("1980-01-01",), lengths=("5",), delimiter=","):
    rows = [("segment_id", "cable_type", "installed_on", "length")]
    rows += [
        (f"S{at}", "XLPE", day, f'"{length}"')
        for at, (day, length) in enumerate((d, n) for d in dates for n in lengths)
    ]
    return "".join(delimiter.join(row) + "\n" for row in rows)


def test_each_bad_row_is_rejected_with_its_place_value_and_reason():
    text = (
        'Title\nsegment_id,cable_type,installed_on,length,retired_on,note\nA,XLPE,1980-01-01,5,,"two\nlines"\nB,XLPE,soon,5,,\nC,XLPE,1980-01-01,-2,,\n'
        "D,,1980-01-01,5,,\nE,XLPE,1980-01-01\nF,XLPE,1980-01-01,5,1970-01-01,\nG,XLPE,2090-01-01,5,,\nA,PILC,1980-01-01,5,,\n1.23E+11,XLPE,1980-01-01,5,,\n"
        'H,XLPE,1980-01-01,5,,"open\nI,XLPE,1980-01-01,five,,\nJ,XLPE,1900-01-01,5,,\nK,XLPE,1980-01-01,5,,\nK,XLPE,1980-01-01,5,,\n'
    )
    loaded = read("register", text)
    assert loaded.rejected.sort_values("line").fillna("")[
        ["line", "column_name", "value", "reason"]
    ].to_numpy().tolist() == [
        [5, "installed_on", "soon", "it is not a date"],
        [6, "length", "-2", "it is not above 0"],
        [8, "", "E,XLPE,1980-01-01", "the row has 3 cells and the header 6"],
        [9, "retired_on", "1970-01-01", "it comes before installed_on"],
        [10, "installed_on", "2090-01-01", "it lies in the future"],
        [11, "segment_id", "A", "line 3 has the same segment_id with other values"],
        [12, "segment_id", "1.23E+11", "a spreadsheet has rounded this id; export the column as text"],
        [13, "", 'H,XLPE,1980-01-01,5,,"open', "a quotation mark is not closed"],
        [14, "length", "five", "it is not a number"],
    ]
    assert (loaded.rows["segment_id"].tolist(), loaded.filtered["reason"].tolist()) == (
        ["A", "D", "J", "K"],
        ["it is a copy of line 16"],
    )


def test_two_stray_quotation_marks_do_not_swallow_the_rows_between():
    loaded = read(
        "register",
        HEADER.replace("\n", ",note\n") + 'A,X,1980-01-01,5,"six\nB,X,1980-01-01,5,\nC,X,1980-01-01,5,inch"\n',
    )
    assert (loaded.rows["segment_id"].tolist(), loaded.rejected["line"].tolist()) == (["B", "C"], [2])


def test_start_of_1900_is_real_only_among_cable_of_its_time():
    old = ["1897-06-01", "1903-06-01", "1904-06-01"]
    assert read("register", register([*old, "1900-01-01"])).rows["installed_on"].notna().all()
    assert read("register", register([*old, "1900-01-01", "1900-01-01"])).rows["installed_on"].isna().sum() == 2


@pytest.mark.parametrize(
    ("text", "message", "setting", "column", "expected"),
    [
        (
            register(["03/04/2011", "05/06/2012"]),
            r"both day-first and month-first \(line 2: 03/04/2011\).\nSet date_format",
            {"date_format": "%d/%m/%Y"},
            "installed_on",
            "2011-04-03",
        ),
        (
            register(["25/04/2011", "04/26/2012"]),
            "some values are day-first and some month-first",
            {"date_format": "%d/%m/%Y"},
            "installed_on",
            "2011-04-25",
        ),
        (
            register(["24-03-05", "13-01-12"]),
            "year first and with the year last",
            {"date_format": "%y-%m-%d"},
            "installed_on",
            "2024-03-05",
        ),
        (
            register(lengths=["1,234", "80"]),
            r"decimals or thousands \(line 2: 1,234\).\nSet decimal",
            {"decimal": "."},
            "length",
            "1.234",
        ),
        (
            register(lengths=["1.234", "80"], delimiter=";"),
            "decimals or thousands",
            {"decimal": ","},
            "length",
            "1.234",
        ),
        (
            register(lengths=["1.5", "2,5"]),
            "some values have a decimal point and some a decimal comma",
            {"decimal": "."},
            "length",
            "0.0015",
        ),
    ],
)
def test_a_column_that_cannot_be_settled_names_the_setting_that_would(text, message, setting, column, expected):
    with pytest.raises(InputError, match=message):
        read("register", text)
    assert str(read("register", text, **setting).rows[column][0]).startswith(expected)


def test_a_file_with_no_telling_date_takes_the_order_of_the_others():
    rows = read("outages", {"a": "occurred_on\n03/04/2011\n", "b": "occurred_on\n25/05/2011\n"}).rows
    assert str(rows["occurred_on"][0].date()) == "2011-04-03"


def test_keep_and_units_apply():
    loaded = read(
        "register",
        "ID,cable_type,installed_on,Feet,State\nA,X,1980-01-01,1000, In Service\nB,X,never,1,gone\n",
        length_unit="ft",
        columns={"segment_id": "id", "length": "Feet"},
        keep={"state": ["in service"]},
    )
    assert (loaded.rows["length"].tolist(), loaded.filtered["line"].tolist(), len(loaded.rejected)) == (
        [pytest.approx(0.3048)],
        [3],
        0,
    )


def test_another_code_page_can_be_named():
    assert (
        read("register", (HEADER + "Łódź,X,1980-01-01,5\n").encode("cp1250"), encoding="cp1250").rows["segment_id"][0]
        == "Łódź"
    )


def far_cell():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZZ900000"] = "a", "b"
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "limits", "message"),
    [
        ("", {}, "is empty"),
        ((HEADER + "Кабель,X,1980-01-01,5").encode("cp1251"), {}, "Set encoding"),
        (HEADER.replace("length", "lenght"), {}, 'no column "length". Did you mean "lenght"'),
        (HEADER.replace("\n", ",length\n"), {}, "columns 4 and 5 are both named"),
        (register(lengths="123"), {"rows": 2}, "limits.rows"),
        (register(), {"columns": 3}, "limits.columns"),
        (HEADER + "x" * 5000, {"row_kb": 1}, "line 2.*limits.row_kb"),
        (gzip.compress(b"0" * 3_000_000), {"unzipped_mb": 1}, "limits.unzipped_mb"),
        (gzip.compress(register().encode())[:-12], {}, "cut short"),
        (far_cell(), {}, "limits.columns"),
        ('[{"segment_id": 1', {}, "not valid JSON"),
        (b"\xd0\xcf\x11\xe0rest", {}, "Save it as plain XLSX"),
        ("<OGRVRTDataSource></OGRVRTDataSource>", {}, "is XML or HTML"),
        ((HEADER + "é,").encode() + b"\xe9", {}, "line 2: this is not UTF-8.*Set encoding"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_an_unreadable_file_is_refused_with_its_cause(content, limits, message):
    with pytest.raises(InputError, match=message):
        read("register", content, Limits(**limits))


def test_a_missing_or_oversized_file_is_refused(tmp_path):
    (tmp_path / "register.csv").write_text("x" * 2_000_000)
    with pytest.raises(InputError, match=r'no file matches "regster.csv".*Did you mean "register.csv"'):
        gather(tmp_path, "regster.csv", "path", Limits())
    with pytest.raises(InputError, match=r"limits\.file_mb"):
        gather(tmp_path, "*.csv", "path", Limits(file_mb=1))


@pytest.mark.parametrize("writing_seconds", [0.3, 30])
def test_a_file_that_is_still_being_written_is_waited_for_or_refused(tmp_path, writing_seconds):
    path, done = tmp_path / "export.csv", threading.Event()

    def write():
        until = time.monotonic() + writing_seconds
        with path.open("ab", buffering=0) as file:
            while time.monotonic() < until and not done.wait(0.01):
                file.write(b"row\n")
            file.write(b"end")

    path.touch()
    (writer := threading.Thread(target=write)).start()
    try:
        if writing_seconds < 1:
            assert gather(tmp_path, os.fspath(path), "path", Limits(), 0.5)[0].content.endswith(b"end")
        else:
            with pytest.raises(InputError, match="still being written"):
                gather(tmp_path, os.fspath(path), "path", Limits(), 0.5)
    finally:
        done.set()
        writer.join()


def test_a_later_file_corrects_a_row_but_may_not_reuse_its_id():
    header = "outage_id,occurred_on\n"
    loaded = read(
        "outages", {"a": header + "1,2020-01-05\n2,2020-01-06\n", "b": header + "1,2020-01-04\n2,2021-01-06\n"}
    )
    assert (loaded.filtered["line"].tolist(), loaded.rejected["line"].tolist()) == ([2], [3])
