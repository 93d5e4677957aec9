import json
import shutil

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely

from cable_pipeline.errors import InputError
from tests.ingest.samples import read
from tests.projects import make, run

START = (5.0, 60.0)


def lines(crs):
    """Two routes of exactly 1,000 and 250 m, far enough north that Web Mercator doubles them."""
    ends = [pyproj.Geod(ellps="WGS84").fwd(*START, heading, metres)[:2] for heading, metres in ((30, 1000), (100, 250))]
    to_crs = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    return [shapely.LineString([to_crs(*START), to_crs(*end)]) for end in ends]


def write_layer(path, driver, crs, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    fields = [
        np.array(["007", "B"], object),
        np.array(["XLPE", "PILC"], object),
        np.array(["1980-05-17", "1965-01-30"], "datetime64[D]"),
    ]
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(lines(crs)),
        fields,
        ["segment_id", "cable_type", "laid"],
        driver=driver,
        crs=crs,
        geometry_type="LineString",
        **options,
    )


@pytest.mark.filterwarnings("ignore:Field laid of type Date")
@pytest.mark.parametrize(
    ("name", "driver", "crs", "zip_it"),
    [
        ("cables.geojson", "GeoJSON", "EPSG:4326", False),
        ("cables.gpkg", "GPKG", "EPSG:3857", False),
        ("cables.shp", "ESRI Shapefile", "EPSG:32631", False),
        ("cables.shp", "ESRI Shapefile", "+proj=utm +zone=31 +datum=WGS84 +units=us-ft", True),
        ("cables.gdb", "OpenFileGDB", "EPSG:25832", False),
        ("cables.gdb", "OpenFileGDB", "EPSG:3857", True),
    ],
)
def test_one_layer_serves_as_register_and_gis_in_true_metres(tmp_path, name, driver, crs, zip_it):
    write_layer(tmp_path / "export" / "inner" / name, driver, crs)
    path = shutil.make_archive(tmp_path / "export", "zip", tmp_path / "export") if zip_it else f"export/inner/{name}"
    make(
        tmp_path,
        f'[inputs.gis]\npath = "{path}"\n[inputs.register]\npath = "{path}"\ncolumns = {{ installed_on = "laid" }}',
    )
    rows = run(tmp_path, until="segments").rows(
        "SELECT segment_id, installed_on::VARCHAR, length_km FROM core.segments ORDER BY 1"
    )
    assert rows == [
        ("007", "1980-05-17", pytest.approx(1, rel=1e-5)),
        ("B", "1965-01-30", pytest.approx(0.25, rel=1e-5)),
    ]


def test_wkt_needs_a_coordinate_system_and_bad_shapes_are_rejected():
    long, short = lines("EPSG:3857")
    shapes = [
        shapely.force_3d(long, 12).wkt,
        shapely.MultiLineString([long, short]).wkt,
        "POINT (1 2)",
        "nonsense",
        "LINESTRING (1 1, 1 1)",
    ]
    text = "segment_id;WKT\n" + "".join(f"S{at};{shape}\n" for at, shape in enumerate(shapes))
    with pytest.raises(InputError, match="Set crs"):
        read("gis", text)
    loaded = read("gis", text, crs="3857")
    assert loaded.rows["length"].tolist() == pytest.approx([1, 1.25])
    assert sorted(loaded.rejected["reason"]) == ["it is not a line", "it is not a line", "the line has no length"]
    assert "lie outside EPSG:4326" in read("gis", text, crs="EPSG:4326").rejected.sort_values("line")["reason"].iloc[0]


def test_layers_with_the_same_columns_need_the_layer_setting(tmp_path):
    for layer in ("north", "south"):
        write_layer(tmp_path / "cables.gpkg", "GPKG", "EPSG:4326", layer=layer)
    content = (tmp_path / "cables.gpkg").read_bytes()
    with pytest.raises(InputError, match='layer = "north" or "south"'):
        read("gis", content)
    assert len(read("gis", content, layer="South").rows) == 2


def test_a_geojson_that_links_to_its_coordinate_system_is_not_opened(tmp_path):
    document = {
        "type": "FeatureCollection",
        "crs": {"type": "link", "properties": {"href": str(tmp_path / "crs.txt")}},
        "features": [],
    }
    with pytest.raises(InputError, match="links to its coordinate system"):
        read("gis", json.dumps(document))
