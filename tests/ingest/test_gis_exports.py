"""Arcs, Esri JSON, coded fields, and coordinates that are not what they claim."""

import json
import math
import struct

import numpy as np
import pyarrow as pa
import pyogrio.raw
import pytest
import shapely
from scipy.special import ellipe

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.cells import Request
from cable_pipeline.ingest.datasets import Dataset
from cable_pipeline.ingest.layers import _layer
from cable_pipeline.settings.records import Input, Limits
from tests.ingest.samples import read
from tests.ingest.writers import zipped

FLAT = "+proj=tmerc +lat_0=52 +lon_0=5 +datum=WGS84"
HALF = 100 * math.pi


def metres(loaded):
    assert loaded.rejected.empty, loaded.rejected.to_string()
    return (loaded.rows.length * 1000).tolist()


@pytest.mark.parametrize(
    ("wkt", "expected"),
    [
        ("CIRCULARSTRING (0 0, 100 100, 200 0)", HALF),
        ("CircularString Z (0 0 1, 100 -100 2, 200 0 3, 300 100 4, 400 0 5)", 2 * HALF),
        ("CIRCULARSTRING(0 0,200 0,0 0)", 2 * HALF),
        ("CIRCULARSTRING (0 0, 50 0, 200 0)", 200),
        ("CIRCULARSTRING (0 0, 200 0, 100 -100)", 1.5 * HALF),
        ("COMPOUNDCURVE ((-50 0, 0 0), CIRCULARSTRING (0 0, 100 100, 200 0))", 50 + HALF),
        (
            "MULTICURVE (COMPOUNDCURVE (CIRCULARSTRING (0 0, 100 100, 200 0), (200 0, 200 -9)), (0 -50, 0 -90))",
            49 + HALF,
        ),
        ("GEOMETRYCOLLECTION (LINESTRING (0 0, 30 0), LINESTRING (30 0, 30 40))", 70),
        ("LINESTRING (0 0 NULL 1, 30 40 NULL 2)", 50),
    ],
)
def test_arcs_in_wkt_have_their_true_length(wkt, expected):
    assert metres(read("gis", f"segment_id;wkt\nA;{wkt}\n", crs=FLAT)) == pytest.approx([expected], rel=1e-4)


def test_broken_arcs_and_areas_cost_only_their_rows():
    shapes = ["CIRCULARSTRING (0 0, 1 1)", "CURVEPOLYGON (CIRCULARSTRING (0 0, 2 0, 0 0))", "COMPOUNDCURVE ((0 0, 1 1)"]
    loaded = read("gis", "segment_id;wkt\n" + "".join(f"A;{shape}\n" for shape in shapes), crs=FLAT)
    assert loaded.rejected.reason.tolist() == ["it is not a line"] * 3


def layer_with_arcs(folder, name, driver):
    arc = struct.pack("<BII9d", 1, 1008, 3, 0, 0, 5, 100, 100, 5, 200, 0, 5)
    shapes = np.array([arc, struct.pack("<BII", 1, 1011, 1) + struct.pack("<BII", 1, 1009, 1) + arc], object)
    kind = "Unknown" if driver == "GPKG" else "MultiLineString Z"
    fields = [np.array(["A", "B"], object)]
    pyogrio.raw.write(str(folder / name), shapes, fields, ["segment_id"], driver=driver, crs=FLAT, geometry_type=kind)
    pyogrio.raw.write(str(folder / name), None, fields, ["segment_id"], driver=driver, layer="notes", append=True)
    files = [path for path in folder.rglob("*") if path.is_file()]
    return zipped({str(path.relative_to(folder)): path.read_bytes() for path in files})


@pytest.mark.parametrize(("name", "driver"), [("a.gpkg", "GPKG"), ("a.gdb", "OpenFileGDB")])
def test_arcs_in_a_layer_have_their_true_length(tmp_path, name, driver):
    assert metres(read("gis", layer_with_arcs(tmp_path, name, driver))) == pytest.approx([HALF, HALF], rel=1e-4)


def esri(shapes, attributes=({},), **document):
    features = [
        {"attributes": {"segment_id": f"S{at}"} | attributes[at % len(attributes)], "geometry": shape}
        for at, shape in enumerate(shapes)
    ]
    fields = [{"name": "occurred_on", "type": "esriFieldTypeDate"}]
    return json.dumps({"spatialReference": {"wkt": FLAT}, "fields": fields, "features": features} | document)


ESRI_LINES = [
    {"paths": [[[0, 0, 1], [30, 40, None]], [[0, 100], [0, 110]]]},
    {"curvePaths": [[[-50, 0], [0, 0], {"c": [[200, 0], [100, 100]]}]]},
    {"curvePaths": [[[0, 0], {"a": [[100, 100], [100, 0], 1, 1]}]]},
    {"curvePaths": [[[0, 0], {"a": [[100, 100], [100, 0], 0, 0]}]]},
    {"curvePaths": [[[0, -100], {"a": [[0, 100], [0, 0], 1, 1, math.pi / 2, 100, 0.5]}]]},
    {"curvePaths": [[[0, 0], {"b": [[100, 0], [0, 100], [100, 100]]}]]},
]


def test_esri_paths_and_curves_have_their_true_length():
    expected = [60, 50 + HALF, HALF / 2, 1.5 * HALF, 200 * ellipe(0.75), 200]
    assert metres(read("gis", esri(ESRI_LINES))) == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize(("system", "crs"), [({"wkid": 102100}, "EPSG:3857"), ({"wkid": 102719}, "ESRI:102719")])
def test_esri_points_dates_and_coordinate_system(system, crs):
    shapes, dates = [{"x": 2e6, "y": 7e5}, {"x": "NaN", "y": "NaN"}, None], [{"occurred_on": 86_400_000 * 40}]
    rows = read("outages", esri(shapes, dates, spatialReference=system)).rows
    assert (rows.x.fillna(0).tolist(), rows.crs[0], str(rows.occurred_on[0].date())) == ([2e6, 0, 0], crs, "1970-02-10")


def test_a_page_of_an_export_is_refused_unless_its_last_page_is_there():
    page, last = (esri([None], [{"occurred_on": 1e12}], exceededTransferLimit=more) for more in (True, False))
    assert "exceededTransferLimit" in read("outages", page).refusal
    assert read("outages", {"1": page, "2": last}).refusal is None
    assert read("outages", {"jan": page, "feb": last, "mar": last}).refusal
    feature = {"type": "Feature", "properties": {"occurred_on": "2020-01-01"}, "geometry": None}
    collection = {"type": "FeatureCollection", "features": [feature], "properties": {"exceededTransferLimit": True}}
    assert read("outages", json.dumps(collection)).refusal
    with pytest.raises(InputError, match="Token Required"):
        read("outages", json.dumps({"error": {"code": 499, "message": "Token Required"}}))


def test_a_code_outside_its_domain_is_a_missing_value_in_that_row_alone():
    coded = pa.DictionaryArray.from_arrays(pa.array([1, 9, None, -1, 2]), [None, "PILC", "XLPE"], safe=False)
    about = {"geometry_name": "", "geometry_type": None, "crs": None}
    cells = _layer(
        Dataset("a.gdb", {}), (about, pa.table({"type": coded})), "a", Request("", Input(path="."), Limits())
    )
    assert cells.column(0, None)[0].to_pylist() == ["PILC", "", "", "", "XLPE"]
    assert "2 codes are not in its domain and count as missing (record 2: 9)" in cells.doubts[0]


@pytest.mark.parametrize(
    ("line", "crs", "doubt"),
    [
        ("155000 463000, 155100 463000", "EPSG:28992", None),
        ("950000 5800000, 950100 5800000", "EPSG:25832", None),
        ("5.1 52.1, 5.2 52.1", "EPSG:32631", "look like degrees"),
        ("650000 5800000, 650100 5800000", "EPSG:28992", "outside the area of EPSG:28992, around"),
        ("5800000 650000, 5800000 650100", "EPSG:32631", "if x and y were swapped"),
        ("52.1 5.1, 52.1 5.2", "EPSG:4258", "if x and y were swapped"),
    ],
)
def test_coordinates_far_outside_their_systems_area_are_doubted(line, crs, doubt):
    routes = read("gis", f"segment_id;wkt\nA;LINESTRING ({line})\n", crs=crs).doubts
    points = read("outages", f"occurred_on x y\n2020-01-01 {line.split(',')[0]}\n", crs=crs, delimiter=" ").doubts
    assert [doubt in each for each in routes + points] == [True, True] if doubt else not routes + points


def test_a_route_with_a_point_at_the_origin_is_rejected():
    loaded = read("gis", "segment_id;wkt\nA;LINESTRING (5.1 52.1, 0 0)\n", crs="4326")
    assert "too long" in loaded.rejected.reason[0]


def test_a_layers_own_lengths_in_web_mercator_are_doubted():
    lines = [shapely.LineString([(5e5, 8.4e6), (5e5 + 100 * at, 8.4e6)]) for at in range(1, 5)]
    shapes = [{"paths": [list(line.coords)]} for line in lines]
    attributes = [{"cable_type": "X", "installed_on": 1980, "length": line.length} for line in lines]
    [doubt] = read("register", esri(shapes, attributes, spatialReference={"wkid": 3857}), length_unit="m").doubts
    assert "are 2 times those of the routes. That is how Web Mercator" in doubt
