"""Sound files of each form, and seeded damage to them. `python -m tests.ingest.fuzz N` tries N of each."""

import gzip
import io
import random
import re
import sys
import tempfile
import traceback
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

from cable_pipeline.errors import InputError
from tests.ingest import writers
from tests.ingest.samples import CLEAN, read
from tests.ingest.test_gis_exports import ESRI_LINES, FLAT, esri, layer_with_arcs
from tests.ingest.test_layouts import COLUMNS, LISTS, MERGED, REPORT

_ODD_WORDS = [b"", b"0", b"-1", b"1e999", b"NaN", b"null", b"99999999999", b"[]", b"{}", b'""', b"true", b"\xff", b"\n"]


def _layer(folder, name, driver):
    shapes = shapely.to_wkb([shapely.LineString([(5, 52 + at / 99), (5.001, 52 + at / 99)]) for at in (0, 0, 1)])
    fields = [np.array(["A", "A", "B"], object), np.array([1.5, 2, 3]), np.array(["2020-01-01"] * 3, "datetime64[D]")]
    (folder := folder / driver).mkdir()
    names = ["segment_id", "length", "laid"]
    pyogrio.raw.write(
        str(folder / name), shapes, fields, names, driver=driver, crs="EPSG:4326", geometry_type="LineString"
    )
    return writers.zipped({path.name: path.read_bytes() for path in sorted(folder.iterdir())})


def sound_files(folder):
    """By name: the input, the file and its settings."""
    for name in ("gpkg", "gdb"):
        (folder / name).mkdir()
    steps = "outage_id,occurred_on,segment_id,step,customers,minutes,x,y\n" + "".join(
        f"{name},28-MAR-91 0{step}.30.00 PM,A,{step},10,1 h,5,52\n" for name in ("T", "") for step in (1, 2)
    )
    curves = "segment_id;wkt\nA;COMPOUNDCURVE ((-5 0, 0 0), CIRCULARSTRING (0 0, 9 9, 20 0))\nA;LINESTRING (0 0, 9 9)\n"
    points = esri([{"x": 5, "y": 52}, {"points": [[5, 52]]}], [{"occurred_on": 1e12}], spatialReference={"wkid": 4326})
    return {
        **{
            write.__name__: ("register", write(REPORT, MERGED), {"columns": COLUMNS}) for write in writers.SHEET_WRITERS
        },
        **{name: ("register", LISTS[name].encode(), {}) for name in ("sap", "sqlplus", "lined up", "wrapped names")},
        "gzip": ("register", gzip.compress(CLEAN["register"].to_csv().encode(), mtime=0), {}),
        "zip": ("register", writers.zipped({"a.csv": CLEAN["register"].to_csv()}), {}),
        "parquet": ("register", CLEAN["register"].to_parquet(), {}),
        "steps": ("outages", steps.encode(), {"crs": "EPSG:4326"}),
        "esri points": ("outages", points.encode(), {}),
        "esri lines": ("gis", esri(ESRI_LINES).encode(), {}),
        "wkt": ("gis", curves.encode(), {"crs": FLAT}),
        "geojson": ("gis", _layer(folder, "a.geojson", "GeoJSON"), {}),
        "shapefile": ("gis", _layer(folder, "a.shp", "ESRI Shapefile"), {}),
        "geopackage": ("gis", layer_with_arcs(folder / "gpkg", "a.gpkg", "GPKG"), {}),
        "geodatabase": ("gis", layer_with_arcs(folder / "gdb", "a.gdb", "OpenFileGDB"), {}),
    }


def damaged(content, chance):
    """Cut short or changed in a few places. A zip's checksums catch most of that, so its members are changed too."""
    if content.startswith(b"PK") and chance.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in sorted(archive.namelist())}
        name = chance.choices(list(members), [min(len(data), 2000) for data in members.values()])[0]
        if chance.random() < 0.1:
            del members[name]
        else:
            members[name] = damaged(members[name], chance)
        return writers.zipped(members)
    if chance.random() < 0.1:
        return content[: chance.randrange(len(content))]
    for _ in range(chance.choice([1, 1, 2, 5])):
        is_binary = b"\0" in content
        spans = [found.span() for found in re.finditer(rb"[^\0]" if is_binary else rb"[\w.]+|[^\w\s]", content)]
        (start, end), other = chance.choices(spans or [(0, 0)], k=2)
        if is_binary:
            new = chance.choice([chance.randbytes(1), b"\0", b"\xff\xff\xff\x7f"])
            end = start + len(new)
        else:
            new = chance.choice([*_ODD_WORDS, content[slice(*other)]])
        content = content[:start] + new + content[end:]
    return content


def survives(source, content, settings):
    """Every row is accounted for, or the file is refused by its name."""
    try:
        loaded = read(source, content, **settings)
    except InputError as error:
        return "file" in str(error)
    return loaded.rows_read == len(loaded.rows) + len(loaded.filtered) + len(loaded.rejected)


def failures(files, seeds):
    for name, (source, content, settings) in files.items():
        for seed in seeds:
            try:
                if not survives(source, damaged(content, random.Random(f"{name} {seed}")), settings):
                    yield f"{name}, seed {seed}: rows are lost"
            except Exception:  # noqa: BLE001  (any is a finding)
                yield f"{name}, seed {seed}: {traceback.format_exc(limit=-3)}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        files = sound_files(Path(temporary))
    found = list(failures(files, range(int(sys.argv[1]))))
    print(*found, f"{len(found)} failures in {len(files) * int(sys.argv[1]):,} damaged files", sep="\n")
