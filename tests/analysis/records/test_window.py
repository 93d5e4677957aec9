"""The window of the records, and dates that are known only by year or month."""

import pytest

from tests.projects import KITCHENER, make, public_data, run

REGISTER = (
    "segment_id,cable_type,installed_on,length,retired_on\n"
    "A,X,1975-03-03,2,\nB,X,2008,1,\nC,X,1975-03-03,1,2012-02-01\n"
)
WINDOW = "SELECT records_start::VARCHAR, records_end::VARCHAR FROM core.study"


@pytest.mark.parametrize("spelling", ["{}", "{}-01-01"])
def test_a_log_by_year_covers_whole_years_and_has_no_silence_and_no_repeats(tmp_path, spelling):
    rows = [(year, "A") for year in range(2005, 2015) for _ in range(30)] + [
        (2008, "B"),
        (2009, "B"),
        (2012, "C"),
        (2013, "C"),
    ]
    outages = "occurred_on,segment_id\n" + "".join(f"{spelling.format(year)},{name}\n" for year, name in rows)
    store = run(make(tmp_path, register=REGISTER, outages=outages), until="life_data")
    assert store.one(WINDOW) == ("2005-01-01", "2014-12-31")
    assert "no outage from" not in store.warnings()
    assert store.one("SELECT count(*) FROM core.failures WHERE is_counted AND segment_id = 'A'") == 300
    assert store.rows(
        "SELECT excluded_because, counted_on::VARCHAR FROM core.failures WHERE segment_id <> 'A' ORDER BY occurred_on"
    ) == [("on the install date", None), (None, "2009-07-02"), (None, "2012-01-16"), ("after retirement", None)]
    assert store.one("SELECT entry_on::VARCHAR FROM life.spells WHERE segment_id = 'B'") == "2008-12-31"


def test_a_last_year_that_is_cut_off_is_left_out(tmp_path):
    years = [year for year in range(2005, 2015) for _ in range(50)] + [2015] * 8
    store = run(
        make(
            tmp_path, register=REGISTER, outages="occurred_on,segment_id\n" + "".join(f"{year},A\n" for year in years)
        ),
        until="failures",
    )
    assert store.one(WINDOW)[1] == "2014-12-31"
    assert "too few to be whole" in store.warnings()


def test_an_outage_on_the_install_day_is_no_aging_failure(tmp_path):
    outages = "occurred_on,segment_id\n1975-03-03,A\n1975-03-04,A\n"
    store = run(make(tmp_path, register=REGISTER, outages=outages), until="failures")
    assert store.rows("SELECT excluded_because FROM core.failures ORDER BY occurred_on") == [
        ("on the install date",),
        (None,),
    ]


def test_kitcheners_records_start_in_1997_and_an_earlier_start_is_doubted(tmp_path):
    make(tmp_path, KITCHENER.format(folder=public_data("kitchener/2024")).replace("records_start = 1997-01-01", ""))
    store = run(tmp_path, until="extract_history")
    assert store.one(WINDOW)[0] == "1997-01-01"
    assert "complete only from 1997" in store.warnings()
    assert "set it to 1997-01-01" in run(tmp_path, "study.records_start=1985-01-01", until="extract_history").warnings()
