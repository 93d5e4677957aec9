"""Values that parse but cannot be true."""

import numpy as np
import pandas as pd
import pytest

from cable_pipeline.analysis.records.whereabouts import stock_sentence
from cable_pipeline.ingest.lengths import mismatch
from cable_pipeline.warehouse.store import Store
from tests.projects import make, run

METRES = np.linspace(50, 400, 20)
IDS = [f"S{at}" for at in range(20)]
OUTAGES = pd.DataFrame({"segment_id": IDS, "occurred_on": [f"{2005 + at}-03-01" for at in range(20)]})


def doubts(folder, unit="m", routes=None, until="failures", **columns):
    register = pd.DataFrame({"segment_id": IDS, "cable_type": "X", "installed_on": 1980, "length": METRES} | columns)
    settings = f'[inputs.register]\npath = "register.csv"\nlength_unit = "{unit}"\n'
    inputs = {}
    if routes:
        settings += '[inputs.gis]\npath = "gis.csv"\ncrs = "EPSG:4326"\n'
        inputs["gis"] = pd.DataFrame({"segment_id": IDS, "wkt": routes})
    store = run(make(folder, settings, register=register, outages=OUTAGES, **inputs), until=until)
    found = store.rows("SELECT message FROM quality.warnings WHERE check_name = 'values_are_plausible'")
    return " ".join(message for (message,) in found)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"length": METRES / 1000}, ['Set length_unit = "km"', "0.0045 km", "far more than any cable"]),
        ({"unit": "km"}, ['Set length_unit = "m"']),
        ({"installed_on": "1905-06-13"}, ["lie in 1905"]),
        ({"installed_on": "2024-01-20"}, ["under a year old"]),
    ],
)
def test_what_cable_cannot_be_is_named_with_its_setting(tmp_path, options, expected):
    found = doubts(tmp_path, **options)
    assert all(part in found for part in expected), found


def test_ages_in_hours_are_doubted(tmp_path):
    store = run(make(tmp_path, lifetimes="age,failed\n5000,1\n9000,0\n"), until="failures")
    assert "Set age_unit" in store.warnings()


def test_sound_records_pass_and_the_summary_says_where_they_lie(tmp_path):
    routes = [f"LINESTRING (5.1 52.1, 5.1 {52.1 + metres / 111_270})" for metres in METRES]
    assert doubts(tmp_path, routes=routes, until="life_data") == ""
    store = Store.open(tmp_path / ".state" / "store.duckdb")
    expected = "In service: 4.5 km in 20 segments, around 52.10° N, 5.10° E, 30 km from Amsterdam, Netherlands."
    assert stock_sentence(store) == expected
    store.close()
    assert "1.63 times those of the routes. That is how Web Mercator" in doubts(
        tmp_path / "stretched", routes=routes, length=METRES * 1.628
    )


@pytest.mark.parametrize(
    ("factor", "latitude", "cause"),
    [
        (1.03, 52, None),
        (1 / 0.3048, 52, "ft"),
        (0.001, 52, "km"),
        (1 / 1609, 52, "mi"),
        (3, 52, "phases"),
        (1.1034, -25, "mercator"),
        (1.3 / 111_200, 52, "degrees"),
        (0.62, 5, ""),
    ],
)
def test_a_common_factor_between_lengths_and_routes_is_explained(factor, latitude, cause):
    found = mismatch(METRES * factor / 1000, METRES / 1000, np.full(20, latitude), "m")
    assert (found and found.cause) == cause
