"""Synthetic projects made after faults in real exports. They are not in the repository, so CI names their folder."""

import os
import shutil
from pathlib import Path

import pytest

from cable_pipeline.cli import main
from cable_pipeline.errors import InputError
from tests.projects import run

pytestmark = pytest.mark.thorough
WHOLE = (60, pytest.approx(13.21, abs=0.01), 30)
SIZES = "SELECT count(*), sum(length_km), (SELECT count(*) FROM core.failures WHERE is_counted) FROM core.segments"
# For each case, a query and what it must give, beyond that all of the records are read.
CASES = {
    "guid-braces": ("SELECT count(*) FROM quality.warnings WHERE message LIKE '%braces, case%'", 1),
    "year-thousands": ("SELECT year(installed_on) FROM core.segments WHERE segment_id = 'S001'", 1991),
    "months-dutch": ("SELECT occurred_on::VARCHAR FROM core.failures WHERE outage_id = 'O002'", "2006-03-07"),
    "length-units": ("SELECT length_km FROM core.segments WHERE segment_id = 'S001'", pytest.approx(0.072)),
    "outage-steps": ("SELECT DISTINCT customers, round(customers * minutes) FROM core.failures", (600, 60_000)),
    "merged-cells": ("SELECT count(feeder_id), count(*) FILTER (critical) FROM core.segments", (60, 30)),
    "sap-list": ("SELECT count(*) FROM quality.warnings WHERE stage = 'raw_register' AND check_name <> 'is_fresh'", 0),
    "real-ods": ("SELECT count(DISTINCT cable_type) FROM core.segments", 2),
    "mhtml-xls": ("SELECT count(DISTINCT cable_type) FROM core.segments", 2),
    "curves-gdb": ("SELECT count(*) FROM core.routes", 60),
    "coded-domain-stray": ("SELECT segment_id FROM raw.register WHERE cable_type IS NULL", "S006"),
    "esri-json-gis": ("SELECT count(*), any_value(crs) FROM core.routes", (60, "EPSG:3857")),
    "phase-rows-gis": ("SELECT count(*) FROM quality.link_gaps", 0),
}


@pytest.fixture
def case(tmp_path):
    if not (folder := os.environ.get("CABLE_PIPELINE_EXPORT_CASES")):
        pytest.skip("CABLE_PIPELINE_EXPORT_CASES does not name the folder of cases")
    return lambda name: shutil.copytree(Path(folder) / name, tmp_path / name)


@pytest.mark.parametrize("name", CASES)
def test_the_export_is_read_whole(case, name):
    store, (query, expected) = run(case(name), until="failures"), CASES[name]
    assert (store.one(SIZES), store.one(query)) == (WHOLE, expected)
    assert store.one("SELECT count(*) FROM quality.rejected_rows") == 0


def test_one_page_of_an_export_stops_the_run(case):
    with pytest.raises(InputError, match="exceededTransferLimit"):
        run(case("esri-json-truncated"), until="failures")


def test_lengths_in_web_mercator_are_explained_and_init_prefers_the_routes(case, tmp_path):
    folder = case("mercator-length")
    assert "1.62 times those of the routes. That is how Web Mercator" in run(folder, until="failures").warnings()
    files = [
        f"--{source}={folder}/{name}" for source, name in (("register", "cables.geojson"), ("outages", "outages.csv"))
    ]
    assert main(["init", str(tmp_path / "new"), *files]) == 0
    assert run(tmp_path / "new", until="failures").one(SIZES) == WHOLE


def test_swapped_routes_show_in_the_summary(case, capsys):
    assert main(["check", str(case("swapped-routes")), "--set", "operations.settle_seconds=0"]) == 0
    assert "21.32 km in 60 segments, around 5.12° N, 52.11° E" in capsys.readouterr().out


def test_the_year_1800_is_an_unknown_date(case):
    store = run(case("year-1800"), until="failures")
    assert store.one(
        "SELECT count(*) FILTER (is_date_estimated), min(year(installed_on)) > 1900 FROM core.segments"
    ) == (15, True)


def test_an_outage_on_the_install_day_is_no_aging_failure(case):
    store = run(case("install-day"), until="failures")
    assert store.one("SELECT count(*) FROM core.failures WHERE excluded_because = 'on the install date'") == 1
