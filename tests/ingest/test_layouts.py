"""Tables as people and report writers lay them out."""

import pytest

from cable_pipeline.errors import InputError
from tests.ingest.samples import read
from tests.ingest.writers import SHEET_WRITERS, web_page, xlsx, zipped

REPORT = [
    ["Cable report", "", "", "", "", ""],
    ["Cable", "", "Date", "", "Length", "Feeder"],
    ["Id", "Type", "laid", "retired", "(m)", ""],
    ["North", "", "", "", "", ""],
    ["Ł1", "XLPE", "1980-05-17", "", 72.5, "F1"],
    ["B", "PILC", "1965-01-30", "2020-02-02", 80, ""],
    ["C", "PILC", "1966-01-30", "", 90, ""],
]
MERGED = [(0, 0, 0, 5), (1, 0, 1, 1), (1, 2, 1, 3), (1, 5, 2, 5), (3, 0, 3, 5), (4, 5, 5, 5)]
COLUMNS = {
    "segment_id": "Cable Id",
    "cable_type": "Cable Type",
    "installed_on": "Date laid",
    "retired_on": "retired",
    "length": "Length",
    "feeder_id": "Feeder",
}


def summary(loaded):
    assert loaded.rejected.empty, loaded.rejected.to_string()
    assert loaded.rows_read == len(loaded.rows) + len(loaded.filtered)
    rows = loaded.rows
    return list(
        zip(rows.segment_id, rows.cable_type, rows.installed_on.dt.year, (rows.length * 1000).round(3), strict=True)
    )


@pytest.mark.parametrize("write", SHEET_WRITERS)
def test_merged_cells_and_a_header_of_two_rows_in_every_kind_of_sheet(write):
    loaded = read("register", write(REPORT, MERGED), columns=COLUMNS)
    assert summary(loaded) == [("Ł1", "XLPE", 1980, 72.5), ("B", "PILC", 1965, 80), ("C", "PILC", 1966, 90)]
    assert loaded.rows.feeder_id.fillna("").tolist() == ["F1", "F1", ""]
    assert (loaded.rows.line.tolist(), loaded.rows.retired_on.count()) == ([5, 6, 7], 1)
    assert loaded.filtered.reason.tolist() == ["it is a heading"]


def test_a_zip_may_hold_a_rarer_sheet_but_its_read_me_is_no_rival():
    page = web_page(REPORT, MERGED)
    assert len(read("register", zipped({"a/cables.xls": page}), columns=COLUMNS).rows) == 3
    assert len(read("outages", zipped({"log.csv": "occurred_on\n2020-01-01\n", "about.html": "<html>"})).rows) == 1


@pytest.mark.parametrize(
    ("page", "message"),
    [(b"<html><body>Please log in</body></html>", "no table"), (web_page(REPORT)[:-60], "cut short")],
)
def test_a_web_page_without_a_whole_table_is_refused(page, message):
    with pytest.raises(InputError, match=message):
        read("register", page)


EXPECTED = [("A", "XLPE", 1980, 72), ("B 2", "PILC", 1965, 1080), ("C", "PILC", 1966, 9)]
ROWS = "A,XLPE,1980-05-17,72\nB 2,PILC,1965-01-30,1080\nC,PILC,1966-01-30,9\n"
LISTS = {
    "units below": "segment_id,cable_type,installed_on,length\n,,yyyy-mm-dd,(m)\n" + ROWS,
    "dashes below": "segment_id,cable_type,installed_on,length\n,,-,-\n" + ROWS + "```\n",
    "labels below": "segment_id,cable_type,installed_on,length\nNummer,Art,Datum,Meter\n" + ROWS,
    "wrapped names": "segment,cable,installed,\nid,type,on,length\n" + ROWS,
    "wrapped names on each page": ("segment,cable,installed,\nid,type,on,length\n").join(["", ROWS[:21], ROWS[21:]]),
    "full-width names": "\uff53egment\uff3fid,cable_type,installed_on,length\n" + ROWS,
    "page titles with all the cells": "Cables,2025-01-31,Page,1\nsegment_id,cable_type,installed_on,length\n"
    + ROWS.replace("B 2", "Cables,2025-01-31,Page,2\nB 2")
    + "Page 2 of 2,,,\n",
    "sap": """\
31.12.2025      Dynamic List Display      1
-------------------------------------------
|segment_id|cable_type|installed_on|length|
|-----------------------------------------|
|A         |XLPE      |17.05.1980  |    72|
-------------------------------------------
\f31.12.2025      Dynamic List Display      2
|segment_id|cable_type|installed_on|length|
|B 2       |PILC      |30.01.1965  |  1080|
|C         |PILC      |30.01.1966  |     9|
|*         |          |            |  1161|
-------------------------------------------
Printed by RK
""",
    "mysql": """\
+------------+------------+--------------+--------+
| segment_id | cable_type | installed_on | length |
+------------+------------+--------------+--------+
| A          | XLPE       | 1980-05-17   |     72 |
| B 2        | PILC       | 1965-01-30   |   1080 |
| C          | PILC       | 1966-01-30   |      9 |
+------------+------------+--------------+--------+
3 rows in set (0.00 sec)
""",
    "psql": " segment_id | cable_type | installed_on | length\n------------+------------+--------------+-------\n"
    + ROWS.replace(",", " | ")
    + "(3 rows)\n",
    "markdown": "|segment_id|cable_type|installed_on|length|\n|---|:--|---|--:|\n"
    + "".join(f"|{row.replace(',', '|')}|\n" for row in ROWS.splitlines()),
    "sqlplus": """
Tue Dec 30                          page    1
               Cable register

SEGMENT_ID CABLE_TYPE INSTALLED_ON     LENGTH
---------- ---------- ------------ ----------
A          XLPE       17-MAY-80            72
B 2        PILC       30-JAN-65          1080

Tue Dec 30                          page    2
               Cable register

SEGMENT_ID CABLE_TYPE INSTALLED_ON     LENGTH
---------- ---------- ------------ ----------
C          PILC       30-JAN-66             9

3 rows selected.
""",
    "lined up": """\
Cable register                       Page 1
Segment id  Cable type  Installed on  Length
============================================
A           XLPE        17 May 1980       72
B 2         PILC        30 Jan 1965     1080
Cable register                       Page 2
C           PILC        30 Jan 1966        9
""",
}
LISTS["box drawing"] = LISTS["mysql"].translate(str.maketrans("|+", "\u2502\u253c")).replace("--", "\u2500\u2500")


@pytest.mark.parametrize("name", LISTS)
def test_a_printed_list_gives_its_records_and_filters_the_rest(name):
    assert summary(read("register", LISTS[name])) == EXPECTED


def test_a_line_that_breaks_the_columns_is_rejected_and_not_cut_anywhere():
    loaded = read("register", LISTS["sqlplus"].replace("B 2        PILC ", "B 2 and more PILC"))
    assert (loaded.rows.segment_id.tolist(), loaded.rejected.line.tolist()) == (["A", "C"], [8])


def test_a_first_record_without_numbers_is_not_taken_for_a_header():
    loaded = read(
        "register",
        "segment_id,cable_type,installed_on,length,critical\nZ,XLPE,unknown,n/a,Y\n" + ROWS.replace("\n", ",N\n"),
    )
    assert loaded.rows.segment_id.tolist() == ["Z", "A", "B 2", "C"]


def test_a_sheets_page_title_does_not_pass_for_an_outage():
    title = ["2025-01-31", "Outage list, page 1"]
    rows = [
        title,
        ["occurred_on", "segment_id"],
        ["2020-01-01", "A"],
        [title[0], "Outage list, page 2"],
        ["---", "---"],
    ]
    loaded = read("outages", xlsx(rows))
    assert (len(loaded.rows), len(loaded.filtered), len(loaded.rejected)) == (1, 2, 0)


def test_unmapped_columns_of_few_values_become_attributes():
    text = "segment_id,cable_type,installed_on,length,Soil,Note,State,Owner\n" + "".join(
        f"S{at},X,1980,5,{['clay', 'Clay', 'clay', 'sand', ''][at % 5]},n{at},{'ab'[at % 2]},us\n" for at in range(30)
    )
    found = read("register", text, keep={"State": ["a", "b"]}).rows.attributes
    assert found[[1, 3, 4]].tolist() == ['{"Soil": "clay"}', '{"Soil": "sand"}', '{"Soil": ""}']
