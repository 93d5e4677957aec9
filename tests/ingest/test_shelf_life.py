import datetime

from hypothesis import given, settings
from hypothesis import strategies as st

from cable_pipeline.ingest.datasets import Dataset
from cable_pipeline.ingest.source import Reading, read_source
from cable_pipeline.settings.records import Input, Limits

TODAY = datetime.date(2026, 6, 15)


def read(dates, day):
    rows = "".join(f"S{at},XLPE,{date},1\n" for at, date in enumerate(["1985-03-25", *dates]))
    file = Dataset("r.csv", {"r.csv": f"segment_id,cable_type,installed_on,length\n{rows}".encode()})
    return read_source("register", Input(path="r.csv", length_unit="km"), [file], Reading(Limits(), day))


@settings(max_examples=25)
@given(st.integers(-400, 1200), st.sampled_from(["%Y-%m-%d", "%d-%b-%y", "%Y", "%Y-%m", "%b %Y"]))
def test_a_file_gives_the_same_rows_on_the_last_day_that_is_promised(days_ahead, form):
    dates = [f"{TODAY + datetime.timedelta(days=days_ahead):{form}}"]
    first = read(dates, TODAY)
    last = read(dates, first.alike_until)
    assert last.rows.equals(first.rows)
    assert last.rejected.equals(first.rejected)


def test_old_dates_and_a_far_one_last_for_years_and_a_near_one_until_it_comes():
    assert read(["2099-01-01"], TODAY).alike_until.year == 2085
    assert datetime.date(2026, 7, 20) < read(["2026-08-01"], TODAY).alike_until < datetime.date(2026, 7, 31)
