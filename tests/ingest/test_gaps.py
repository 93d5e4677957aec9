"""Dates known only roughly, cells that may be empty, and outages without an id."""

import datetime

import pytest

from cable_pipeline.errors import InputError
from tests.ingest import samples
from tests.ingest.samples import read

HEADER = "segment_id,cable_type,installed_on,length\n"


@pytest.mark.parametrize(
    ("written", "day", "precision"),
    [
        ("2019-03-02", "2019-03-02", "day"),
        ("2019", "2019-07-01", "year"),
        *((month, "2019-03-15", "month") for month in ("2019-03", "03/2019", "3.2019", "Mar 2019", "2019 March")),
    ],
)
def test_a_date_keeps_its_precision(written, day, precision):
    row = read("outages", f"occurred_on,segment_id\n{written},A\n").rows.iloc[0]
    assert (str(row.occurred_on.date()), row.date_precision) == (day, precision)


def test_the_present_year_and_month_are_not_the_future(monkeypatch):
    monkeypatch.setattr(samples, "TODAY", datetime.date(2025, 6, 1))
    loaded = read("register", HEADER + "A,X,2025,1\nB,X,2025-06,1\nC,X,2025-07,1\nD,X,2026,1\nE,X,2025-06-15,1\n")
    assert list(loaded.rows.segment_id) == ["A", "B"]
    assert set(loaded.rejected.reason) == {"it lies in the future"}


def test_a_row_with_a_gap_loads_and_one_with_nothing_does_not():
    loaded = read("register", HEADER + "A,,1990,5\nB,X,1900-01-01,5\nC,X,1990,0\nD,X,soon,5\nE,X,1990,-1\nPrinted,,,\n")
    gaps = loaded.rows.set_index("segment_id")[["cable_type", "installed_on", "length", "date_precision"]].isna()
    assert gaps.astype(int).T.to_dict("list") == {"A": [1, 0, 0, 0], "B": [0, 1, 0, 1], "C": [0, 0, 1, 0]}
    assert list(loaded.rejected.row_id.sort_values()) == ["D", "E", "Printed"]


def test_duplicates_are_found_among_rows_with_gaps():
    loaded = read("register", HEADER + "A,X,,5\nA,X,,5\nB,X,,5\nB,X,1990,5\n")
    assert list(loaded.rows.line) == [2, 5]
    assert (list(loaded.filtered.line), list(loaded.rejected.line)) == ([3], [4])


def test_a_column_with_gaps_must_still_be_there():
    with pytest.raises(InputError, match='no column "installed_on"'):
        read("register", "segment_id,cable_type,length\nA,X,5\n")


def test_made_ids_follow_the_feeder_only_where_it_is_the_place():
    def ids(*rows):
        return list(read("outages", "occurred_on,segment_id,feeder_id\n" + "\n".join(rows)).rows.outage_id)

    assert ids("2020-01-01,,F1", "2020-01-01,,F2") == ids("2020-01-01,,F2", "2020-01-01,,F1")[::-1]
    assert ids("2020-01-01,A,F1") == ids("2020-01-01,A,")
