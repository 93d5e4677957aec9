"""One thing in several rows: the steps of an outage, and the phases of a cable."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.ingest.samples import read


def outages(header, *rows):
    loaded = read("outages", "\n".join([header, *rows]))
    assert loaded.rows_read == len(loaded.rows) + len(loaded.filtered) + len(loaded.rejected)
    found = loaded.rows.fillna({"customers": 0, "minutes": 0})
    return list(zip(found.occurred_on.dt.day, found.customers, (found.customers * found.minutes).round(6), strict=True))


@given(
    st.lists(st.tuples(st.integers(1, 500), st.integers(1, 900)), min_size=1, max_size=5), st.sampled_from(["T1", ""])
)
@settings(max_examples=15)
def test_numbered_steps_keep_their_customers_and_customer_minutes(steps, outage_id):
    rows = [f"{outage_id},2020-01-0{4 + at // 2},A,{at + 1},{c},{m}" for at, (c, m) in enumerate(steps)]
    assert outages("outage_id,occurred_on,segment_id,Step,customers,minutes", *rows) == [
        (4, sum(c for c, _ in steps), pytest.approx(sum(c * m for c, m in steps)))
    ]


HEADER = "outage_id,occurred_on,segment_id,customers,minutes"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["T,2020-01-05,A,50,60", "T,2020-01-04,A,100,30", "T,2020-01-04,A,100,30"], [(4, 150, 6000)]),
        (["T,2020-01-04,A,100,30"] * 3, [(4, 100, 3000)]),
        (["T,2020-01-04,A,100,30", "T,2020-01-24,A,50,60"], [(4, 100, 3000)]),
        (["T,2020-01-04,A,100,30", "T,2020-01-04,B,50,60"], [(4, 100, 3000)]),
        ([",2020-01-04 23:30,A,100,30", ",2020-01-05 00:40,A,50,60"], [(4, 150, 6000)]),
        ([",2020-01-04 03:00,A,100,30", ",2020-01-05 22:00,A,50,60"], [(4, 100, 3000), (5, 50, 3000)]),
        ([",2020-01-04,A,100,30", ",2020-01-04,A,50,60", ",2020-01-05,A,10,100"], [(4, 160, 7000)]),
        ([",2020-01-04,A,100,30", ",2020-01-05,A,50,60"], [(4, 100, 3000), (5, 50, 3000)]),
        ([",2020-01-04,A,100,30", ",2020-01-04,B,50,60"], [(4, 100, 3000), (4, 50, 3000)]),
        ([f",2020-01-0{day},{place},{day},1" for place in "ABC" for day in (4, 5)], [(4, 9, 9)] * 3),
        ([",2020,A,100,30", ",2020,A,50,60"], [(1, 100, 3000), (1, 50, 3000)]),
        ([",2020-01-04 10:00,A,,", ",2020-01-04 11:00,A,,"], [(4, 0, 0)] * 2),
        ([",2020-01-04 23:00,A,,", ",2020-01-05 01:00,A,,"], [(4, 0, 0)]),
    ],
)
def test_rows_are_steps_only_where_they_can_be_one_outage(rows, expected):
    assert outages(HEADER, *rows) == expected


def test_a_step_that_starts_again_starts_another_outage():
    rows = [f"2020-01-0{day},F1,{step},10,{step}" for day, step in ((4, 1), (4, 2), (5, 1), (6, 2))]
    assert outages("occurred_on,feeder_id,step,customers,minutes", *rows) == [(4, 20, 30), (5, 20, 30)]


def test_two_outages_of_a_feeder_on_one_day_stay_two():
    assert len(outages("occurred_on,feeder_id,customers", "2020-01-04 10:00,F,5", "2020-01-04 11:00,F,9")) == 2


def test_numbered_steps_may_come_in_two_files_and_be_corrected_there():
    header = "outage_id,occurred_on,step,customers\n"
    files = {
        "a": header + "T,2020-01-31,1,100\nT,2020-01-31,2,5\n",
        "b": header + "T,2020-01-31,2,7\nT,2020-02-01,3,1\n",
    }
    loaded = read("outages", files)
    assert (loaded.rows.customers.tolist(), len(loaded.filtered)) == ([108], 3)


def test_a_register_with_a_row_for_each_phase_lists_each_cable_once():
    text = (
        "segment_id,cable_type,installed_on,length,PhaseDesignation\nA,XLPE,2010,70,A\nA,PILC,1970,72,B\nA,PILC,1970,71,C\n"
        "B,X,1980,50,\nB,X,1980,50.5,\nB,X,1980,51,\nC,X,1980,50,A\nC,X,1990,90,A\n"
    )
    loaded = read("register", text)
    assert (loaded.rows.line.tolist(), len(loaded.filtered), loaded.rejected.line.tolist()) == ([3, 5, 8], 4, [9])


@pytest.mark.parametrize(
    ("shapes", "metres"),
    [
        (["LINESTRING (0 0, 100 0)", "LINESTRING (100 1, 0 1)", "LINESTRING (0 2, 100 2)"], 100),
        (["MULTILINESTRING ((0 0, 100 0), (0 1, 100 1), (100 0, 150 0))"], 150),
        (["LINESTRING (0 0, 100 0)", "LINESTRING (0 1, 40 1)", "LINESTRING (40 1, 100 1)"], 100),
        (["LINESTRING (0 0, 100 0)", "LINESTRING (100 0, 102 0)", "LINESTRING (50 0, 50 3)"], 105),
        (["LINESTRING (0 0, 100 0)", "LINESTRING (0 30, 100 30)"], 200),
    ],
)
def test_lines_side_by_side_are_phases_and_lines_end_to_end_are_parts(shapes, metres):
    text = "segment_id;wkt\nB;LINESTRING (0 0, 100 0)\n" + "".join(f"A;{shape}\n" for shape in shapes)
    rows = read("gis", text, crs="+proj=tmerc +lat_0=52 +lon_0=5 +datum=WGS84").rows
    assert (rows.groupby("segment_id").length.sum() * 1000).tolist() == pytest.approx([metres, 100], rel=1e-4)


def test_repeated_ids_are_found_among_many(monkeypatch):
    monkeypatch.setattr("cable_pipeline.ingest.validation._MANY", 2)
    loaded = read(
        "outages", "outage_id,occurred_on\nA,2020-01-01\n,2020-01-01\nB,2020-01-01\n,2020-01-01\nA,2020-01-01\n"
    )
    assert (loaded.rows.line.tolist(), loaded.filtered.line.tolist()) == ([2, 3, 4, 5], [6])
