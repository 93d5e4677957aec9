"""`init` finds the columns by their values as well as their headers."""

import contextlib
import string
import tomllib

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely

from cable_pipeline import bundled
from cable_pipeline.cli import main
from cable_pipeline.errors import InputError
from cable_pipeline.ingest.proposal import propose
from tests.ingest.test_layouts import LISTS
from tests.projects import public_data, run

SIZE = 3000
CHANCE = np.random.default_rng(1)
LAID, METRES = CHANCE.integers(1950, 2000, SIZE), CHANCE.lognormal(4.5, 0.8, SIZE).round(1)
TYPES, HIT = CHANCE.choice(["XLPE", "PILC"], SIZE), CHANCE.integers(0, SIZE, 200)
DAYS = (np.datetime64("2010-01-01") + np.sort(CHANCE.integers(0, 3650, 200))).astype(str)
REGISTER = {"Id": np.arange(1, SIZE + 1), "material": TYPES, "built": LAID, "length": METRES}
OUTAGES = {"Id": HIT + 1, "date": DAYS}


def saved(folder, **tables):
    for source, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{source}.csv", index=False)
    return {source: folder / f"{source}.csv" for source in tables}


def proposed(files):
    found = propose({source: (str(path), str(path)) for source, path in files.items()})
    settings = tomllib.loads("\n".join([*found.inputs, "[failures]", *found.failures, *found.types]))
    return settings | settings.pop("inputs")


def init(folder, files):
    assert (
        main(["init", str(folder), *(word for source, path in files.items() for word in (f"--{source}", str(path)))])
        == 0
    )
    return tomllib.loads((folder / "cable.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("outages", "key"),
    [
        ({"construction year": LAID[HIT], **OUTAGES}, "Id"),
        ({"Id": np.arange(1, 201), "logged": DAYS, "on": HIT + 1, "n": HIT % 40 + 1}, "on"),
        ({"Id": np.arange(1, 201), "date": DAYS, "built": LAID[HIT], "customers": HIT + 1}, None),
    ],
)
def test_the_key_is_the_pair_that_joins_beyond_chance(tmp_path, outages, key):
    columns = proposed(saved(tmp_path, register=REGISTER, outages=outages))["outages"]["columns"]
    assert (columns.get("segment_id"), columns["occurred_on"] in ("date", "logged")) == (key, True)


def test_a_lining_an_edit_date_and_an_empty_length_are_passed_over(tmp_path):
    decoys = {"lining_material": np.where(LAID > 1997, "PE", "NONE"), "last edited": np.resize(DAYS, SIZE)}
    register = decoys | REGISTER | {"length": METRES * (np.arange(SIZE) % 33 == 0), "Shape_Length": METRES}
    assert proposed(saved(tmp_path, register=register))["register"]["columns"] == {
        "segment_id": "Id",
        "cable_type": "material",
        "installed_on": "built",
        "length": "Shape_Length",
    }


@pytest.mark.parametrize(
    ("header", "per_metre", "unit"), [("length", 1, "m"), ("length", 1e-3, "km"), ("len_ft", 3.28, "ft")]
)
def test_the_unit_shows_in_the_header_or_the_size(tmp_path, header, per_metre, unit):
    register = {"Id": REGISTER["Id"], "built": LAID, header: METRES * per_metre}
    found = proposed(saved(tmp_path, register=register))["register"]
    assert (found["length_unit"], found["constants"]) == (unit, {"cable_type": "cable"})


def test_keep_causes_and_aliases_come_from_the_values(tmp_path):
    def cycle(values, size=200):
        return np.resize(np.array(values), size)

    register = REGISTER | {
        "material": cycle(["TR-XLPE", "TR-XLPE", "TRXLPE", "PILC", "PILC", "paper"], SIZE),
        "Status": cycle(["In service"] * 9 + ["Proposed"], SIZE),
        "critical": cycle(["high", "low"], SIZE),
    }
    kind = cycle(["Primary"] * 4 + ["Street light"])
    outages = {
        "Id": np.where(kind == "Primary", HIT + 1, HIT + 10**6),
        "date": DAYS,
        "Asset class": kind,
        "State": cycle(["Closed"] * 6 + ["Cancelled"]),
        "Why": cycle(["Water treeing", "Water treeing", "Dig-in", ""]),
    }
    found = proposed(saved(tmp_path, register=register, outages=outages))
    assert found["outages"]["keep"] == {"Asset class": ["Primary"], "State": ["Closed"]}
    assert (found["register"]["keep"], found["register"]["columns"]["critical"]) == ({"Status": ["In service"]}, "")
    assert found["failures"] == {"causes": ["Water treeing", ""]}
    assert found["types"] == {"TR-XLPE": {"aliases": ["TRXLPE"]}, "PILC": {"aliases": ["paper"]}}


@pytest.mark.parametrize(("stretch", "column", "unit"), [(2, "", None), (1 / 0.3048, "Shape_Length", "ft")])
def test_of_a_geodatabase_the_line_layer_that_joins_is_taken_and_measured(tmp_path, capsys, stretch, column, unit):
    def write(layer, ids, shapes):
        fields = [ids, TYPES[:99].astype(object), LAID[:99].astype("int32"), METRES[:99] * stretch]
        kind = shapes and shapes[0].geom_type
        options = {
            "driver": "OpenFileGDB",
            "crs": "EPSG:3857",
            "geometry_type": kind,
            "layer": layer,
            "append": path.exists(),
        }
        pyogrio.raw.write(
            str(path), shapes and shapely.to_wkb(shapes), fields, ["Tag", "Mat", "Yr", "Shape_Length"], **options
        )

    path, ids = tmp_path / "all.gdb", np.array([f"C{at}" for at in range(99)], object)
    lines = [shapely.LineString([(at * 1e4, 8.4e6), (at * 1e4 + 2 * METRES[at], 8.4e6)]) for at in range(99)]
    write("Asset_table", ids, None)
    write("Markers", ids, list(shapely.centroid(lines)))
    write("Cable_TV", ids + "x", lines)
    write("MV", ids, lines)
    files = {"register": path} | saved(tmp_path, outages={"date": DAYS, "where": ids[HIT % 99]})
    inputs = init(tmp_path / "study", files)["inputs"]
    assert (inputs["register"]["layer"], inputs["gis"]["layer"]) == ("MV", "MV")
    assert (inputs["register"]["columns"]["length"], inputs["register"].get("length_unit")) == (column, unit)
    printed = capsys.readouterr().out
    assert 'took the layer "MV", one of 4' in printed
    assert printed.endswith("links 200 of 200 outages to a segment (100%).\n")
    assert float(printed.split("segments, of ")[1].split()[0]) == pytest.approx(METRES[:99].sum() / 1000, rel=0.01)


def test_the_demo_is_understood_with_no_headers_to_go_by(tmp_path):
    tables = {}
    for source in ("register", "outages"):
        rows = pd.read_csv(bundled.EXAMPLES / "demo" / f"{source}.csv", dtype=str)
        tables[source] = rows[rows.columns[::-1]].set_axis(list(string.ascii_uppercase[: rows.shape[1]]), axis=1)
        tables[source].attrs = dict(zip(tables[source], rows.columns[::-1], strict=True))
    found = proposed(saved(tmp_path, **tables))
    register, outages = ({k: tables[s].attrs[v] for k, v in found[s]["columns"].items()} for s in tables)
    assert register == {
        "segment_id": "Asset ID",
        "cable_type": "Insulation",
        "installed_on": "Installed",
        "length": "Length (m)",
        "retired_on": "retired_on",
    }
    assert outages.items() >= {"outage_id": "Ticket", "occurred_on": "Date", "segment_id": "Asset ID"}.items()
    assert list(found["outages"]["keep"].values()) == [["Closed"]]


def test_the_pages_of_a_printed_list_do_not_hide_its_columns(tmp_path):
    (path := tmp_path / "list.txt").write_text(LISTS["sqlplus"])
    assert len(proposed({"register": path})["register"]["columns"]) == 4


def test_a_proposal_that_cannot_be_read_says_what_it_needs(tmp_path, capsys):
    outages = {"Id": HIT[:3] + 1, "date": ["03/04/2011", "05/06/2012", "07/08/2013"]}
    init(tmp_path / "study", saved(tmp_path, register=REGISTER, outages=outages))
    assert "Set date_format" in capsys.readouterr().out


@pytest.mark.parametrize(
    "text", ["a,b\n", "a\n1\n", "a,a,\n1,2,3\n", '"q""\n\x7f",wkt\n,LINESTRING (0 0\n', '[{"a": {}}]']
)
def test_any_table_gives_valid_settings_or_a_message(tmp_path, text):
    (path := tmp_path / "odd").write_text(text)
    assert proposed({"register": path, "outages": path})["register"]["path"] == str(path)
    with contextlib.suppress(InputError):
        proposed({"register": path, "gis": path})


KITCHENER = {
    "segment_id": "WATMAINID",
    "cable_type": "MATERIAL",
    "installed_on": "INSTALLATION_DATE",
    "length": "Shape__Length",
}
DATA61 = {"segment_id": "pipe_id", "cable_type": "pipe_type", "installed_on": "laid_year", "length": "length"}


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "register", "outages", "columns", "unit", "start", "linked"),
    [
        ("kitchener/2023", "Water_Mains", "Water_Main_Breaks", KITCHENER, "m", 1997, 2315),
        ("data61", "pipes", "failures", DATA61, "km", 2005, 2099),
    ],
)
def test_public_records_need_no_edit(tmp_path, name, register, outages, columns, unit, start, linked):
    folder = public_data(name)
    settings = init(tmp_path, {"register": folder / f"{register}.csv", "outages": folder / f"{outages}.csv"})
    found = settings["inputs"]["register"]
    assert (found["columns"], found["length_unit"], settings["study"]["records_start"].year) == (columns, unit, start)
    assert run(tmp_path, until="life_data").one("SELECT count(linked_by) FROM core.failures") == linked
