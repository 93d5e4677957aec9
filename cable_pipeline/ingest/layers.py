"""GIS layers: GeoJSON, Shapefile, GeoPackage and File Geodatabase.

GDAL has drivers that follow references to other files and to servers. So it only ever gets a private copy, under a
name of our choosing, of content that has been recognized as one of these four.
"""

import re
import tempfile
import threading
import warnings
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.cells import Cells, Request, from_arrow
from cable_pipeline.ingest.datasets import Dataset
from cable_pipeline.ingest.geometry import without_curves
from cable_pipeline.ingest.values import mask

_GEODATABASE_FILE = re.compile(r"a[0-9a-f]{8}\.[\w.]+|gdb|timestamps")
_REMOTE_CRS = re.compile(rb'"crs"\s*:\s*\{[^}]*("(link|url|href)"|\\u)', re.IGNORECASE)
# Each of pyogrio's own errors is a RuntimeError. It trips over a local variable when a system's name is not UTF-8.
_ERRORS = (RuntimeError, UnboundLocalError, pa.ArrowException, ValueError, OSError)
_ONE_AT_A_TIME = threading.Lock()  # the filters of warnings and GDAL's options are the whole process's


def layer_driver(dataset: Dataset) -> str | None:
    """The driver for a binary GIS dataset, by its content."""
    if any(name.endswith(".gdbtable") for name in dataset.members):
        return "OpenFileGDB"
    if dataset.content.startswith(b"\0\0\x27\x0a"):
        return "ESRI Shapefile"
    return "GPKG" if dataset.content.startswith(b"SQLite format 3\0") else None


def read_layers(dataset: Dataset, driver: str, request: Request) -> list[Cells]:
    """A table for each layer."""
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL's remarks on single features, which are then rejected with a reason
        path = _private_copy(dataset, driver, Path(folder))
        options = {"DATE_AS_STRING": "YES"} if driver == "GeoJSON" else {}
        if driver == "ESRI Shapefile" and request.spec.encoding:
            options["encoding"] = request.spec.encoding
        try:
            single = driver in ("GeoJSON", "ESRI Shapefile")
            names = [None] if single else _likely_layers(path, request)
            return [_layer(dataset, pyogrio.read_arrow(path, layer=name, **options), name, request) for name in names]
        except _ERRORS as error:
            reason = str(error).replace(folder, "").split(";")[0]
            reason = "its coordinate system is damaged" if isinstance(error, UnboundLocalError) else reason
            raise InputError(f"{dataset.name} cannot be read as {driver}: {reason}. Export it again.") from None


def _likely_layers(path: str, request: Request) -> list[str]:
    """A geodatabase has dozens of layers. Those that cannot be the one wanted are not read, so they can do no harm."""
    names = [name for name, _ in pyogrio.list_layers(path)]
    if wanted := request.spec.layer or request.spec.sheet:
        return [name for name in names if name.strip().casefold() == wanted.strip().casefold()] or names
    matches = [request.matches(pyogrio.read_info(path, layer=name)["fields"]) for name in names]
    return [name for name, count in zip(names, matches, strict=True) if count == max(matches)]


def _private_copy(dataset: Dataset, driver: str, folder: Path) -> str:
    if driver == "GeoJSON":
        if _REMOTE_CRS.search(dataset.content):
            raise InputError(f'{dataset.name} links to its coordinate system. Remove its "crs" member and set `crs`.')
        (folder / "layer.geojson").write_bytes(dataset.content)
        return f"GeoJSON:{folder / 'layer.geojson'}"
    if driver == "OpenFileGDB":
        (folder / "layer.gdb").mkdir()
        for name, content in dataset.members.items():
            if _GEODATABASE_FILE.fullmatch(name):
                (folder / "layer.gdb" / name).write_bytes(content)
        return str(folder / "layer.gdb")
    if driver == "GPKG":
        if dataset.content[68:70] != b"GP":
            raise InputError(f"{dataset.name} is an SQLite database but no GeoPackage. Export it as one, or as CSV.")
        for suffix, content in zip((".gpkg", ".gpkg-wal"), dataset.members.values(), strict=False):
            (folder / f"layer{suffix}").write_bytes(content)
        return str(folder / "layer.gpkg")
    parts = {Path(name).suffix.lower(): content for name, content in dataset.members.items()} | {
        ".shp": dataset.content
    }
    for needed in (".shx", ".dbf"):
        if needed not in parts:
            raise InputError(f"{dataset.name} lacks its {needed} file. Copy all the Shapefile's files, or zip them.")
    for suffix, content in parts.items():
        (folder / f"layer{suffix}").write_bytes(content)
    return str(folder / "layer.shp")


def _layer(dataset: Dataset, layer: tuple[dict, pa.Table], name: str | None, request: Request) -> Cells:
    about, table = layer
    request.check_size(dataset.name, len(table), table.num_columns)
    geometry_name = about["geometry_name"] or "wkb_geometry"
    has_geometry = about["geometry_type"] is not None and geometry_name in table.column_names
    at = len(table.column_names) - 1 - table.column_names[::-1].index(geometry_name) if has_geometry else None
    fields, doubts = _decoded(table if at is None else table.remove_column(at))
    cells = from_arrow(dataset.name, fields)
    cells.part, cells.crs, cells.doubts = name or "", about["crs"], doubts
    if at is not None:
        cells.geometry = without_curves(table.column(at).to_numpy())
    return cells


def _decoded(table: pa.Table) -> tuple[pa.Table, dict[int, str]]:
    """Coded fields as the names in their domains. A code that its domain lacks is a missing value."""
    doubts = {}
    for position, field in enumerate(table.schema):
        if not (pa.types.is_dictionary(field.type) and len(table)):
            continue
        chunks = table.column(position).chunks
        codes, domain = pa.concat_arrays([chunk.indices for chunk in chunks]), chunks[0].dictionary
        listed = pc.and_(pc.greater_equal(codes, 0), pc.less(codes, len(domain)))
        names = domain.take(pc.if_else(listed, codes, None))
        table = table.set_column(position, field.name, names)
        if len(strays := np.flatnonzero(mask(pc.and_(pc.is_valid(codes), pc.is_null(names))))):
            doubts[position] = (
                f"{len(strays):,} codes are not in its domain and count as missing (record {strays[0] + 1}: "
                f"{codes[strays[0]]}). Correct them, or add them to the domain"
            )
    return table, doubts
