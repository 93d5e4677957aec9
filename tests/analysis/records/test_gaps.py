"""Cable that the register has no date, type or length for."""

import numpy as np
import pandas as pd
import pytest

from cable_pipeline.errors import InputError
from tests.projects import make, run

WINDOW = "[study]\nrecords_start = 2005-01-01\nrecords_end = 2019-12-31\n"
OUTAGES = "occurred_on,segment_id\n2010-05-05,1\n"


def street_by_street(segments=600):
    """Each feeder of 20 segments was laid within a year, and all lie end to end along a line."""
    draw, number = np.random.default_rng(1), np.arange(segments)
    year = draw.permutation(np.linspace(1955, 1999, segments // 20)).astype(int)[number // 20]
    return pd.DataFrame(
        {
            "segment_id": number,
            "cable_type": np.where(year < 1975, "PILC", "XLPE"),
            "installed_on": (
                (year - 1970).astype("datetime64[Y]") + draw.integers(1, 360, segments).astype("timedelta64[D]")
            ).astype(str),
            "length": draw.uniform(0.05, 0.15, segments).round(3),
            "feeder_id": number // 20,
        }
    )


def estimated(store):
    return store.frame(
        "SELECT segment_id::INTEGER AS number, year(installed_on) AS year, date_doubt_years, date_estimated_from "
        "FROM core.segments WHERE is_date_estimated ORDER BY 1"
    )


@pytest.mark.parametrize("clue", ["its feeder", "touching segments", "nearby segments", "its type"])
def test_a_missing_date_comes_from_the_best_clue_with_an_honest_error(tmp_path, clue):
    true = street_by_street()
    register, inputs, settings = true.copy(), {}, WINDOW
    register.loc[5::10, "installed_on"] = ""
    if clue != "its feeder":
        register = register.drop(columns="feeder_id")
    if clue == "touching segments":
        node = true["segment_id"] + true["feeder_id"]
        inputs["network"] = true[["segment_id"]].assign(from_node=node, to_node=node + 1, feeder_id="F")
    if clue == "nearby segments":
        x = 500_000 + 100 * true["segment_id"] + 1000 * true["feeder_id"]
        inputs["gis"] = true[["segment_id"]].assign(wkt=[f"LINESTRING ({at} 5200000, {at + 100} 5200000)" for at in x])
        settings += '[inputs.gis]\npath = "gis.csv"\ncrs = "EPSG:32626"\n'
    store = run(make(tmp_path, settings, register=register, outages=OUTAGES, **inputs), until="life_data")
    found = estimated(store)
    error = found["year"] - true["installed_on"].str[:4].astype(int)[found["number"]].to_numpy()
    assert (len(found), set(found["date_estimated_from"])) == (60, {clue})
    assert (error.abs().max() <= 1) == (clue != "its type")
    assert np.sqrt(np.mean(error**2)) <= 1.3 * found["date_doubt_years"].mean()
    assert store.one("SELECT count(*) FROM life.stock") == 600
    assert "no install date for 60 of its 600 segments" in store.warnings()


def test_an_undated_segment_is_older_than_its_first_outage(tmp_path):
    register = street_by_street()
    number = register["installed_on"].idxmax()
    register.loc[number, "installed_on"] = ""
    outages = f"occurred_on,segment_id\n1985-05-05,{number}\n2010-05-05,1\n"
    store = run(make(tmp_path, WINDOW.replace("2005", "1980"), register=register, outages=outages), until="failures")
    assert estimated(store)["year"].item() <= 1985
    assert store.one("SELECT count(*) FROM core.failures WHERE is_counted") == 2


@pytest.mark.parametrize(
    ("day", "every", "settings", "found"),
    [
        ("1970-01-01", 10, "", 60),
        ("1800-01-01", 300, "", 2),
        ("2003-05-14", 40, "", 15),  # a day of data entry, when neither type was laid
        ("1970-01-01", 10, "[quality]\nreal_dates = [1970-01-01]", 0),
        ("1980-01-01", 300, "[quality]\ndefault_dates = [1980-01-01]", 2),
    ],
)
def test_default_dates_are_found_named_or_declared_real(tmp_path, day, every, settings, found):
    register = street_by_street()
    register.loc[::every, "installed_on"] = day
    store = run(make(tmp_path, WINDOW + settings, register=register, outages=OUTAGES), until="segments")
    assert len(estimated(store)) == found
    assert (f"The install date {day} ({found} of the segments)" in store.warnings()) == bool(found)


def test_the_first_of_january_in_a_register_of_years_and_one_job_on_one_day_are_no_defaults(tmp_path):
    by_year, one_job = street_by_street(), street_by_street()
    by_year["installed_on"] = by_year["installed_on"].str[:4] + "-01-01"
    one_job.loc[:19, "installed_on"] = one_job.loc[0, "installed_on"][:4] + "-01-01"
    for name, register in (("years", by_year), ("job", one_job)):
        assert estimated(run(make(tmp_path / name, WINDOW, register=register, outages=OUTAGES), until="segments")).empty


def test_cable_without_a_type_or_a_length_stays_in_service_and_is_marked(tmp_path):
    true = street_by_street()
    register = true.assign(
        cable_type=true["cable_type"].mask(true.index % 7 == 0), length=true["length"].mask(true.index % 9 == 0, 0)
    )
    store = run(make(tmp_path, WINDOW, register=register, outages=OUTAGES), until="life_data")
    found = store.frame("FROM core.segments ORDER BY segment_id::INTEGER")
    assert found["cable_type"].tolist() == true["cable_type"].tolist()
    assert (found["is_type_estimated"].sum(), found["is_length_estimated"].sum()) == (86, 67)
    assert store.one("SELECT count(*), sum(length_km) FROM life.stock") == (
        600,
        pytest.approx(true["length"].sum(), rel=0.01),
    )


def test_a_register_without_any_date_is_an_error(tmp_path):
    with pytest.raises(InputError, match="register.csv: no row has a usable installed_on"):
        run(
            make(tmp_path, WINDOW, register=street_by_street(20).assign(installed_on=""), outages=OUTAGES),
            until="segments",
        )
