"""GIS layers: GeoJSON, Shapefile, GeoPackage and File Geodatabase.

GDAL has drivers that follow references to other files and to servers. So it only ever gets a private copy, under a
name of our choosing, of content that has been recognized as one of these four.
"""

import re
import tempfile
import warnings
from pathlib import Path

import pyarrow as pa
import pyogrio
import pyogrio.errors

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.cells import Cells, Request, from_arrow
from cable_pipeline.ingest.datasets import Dataset

_GEODATABASE_FILE = re.compile(r"a[0-9a-f]{8}\.[\w.]+|gdb|timestamps")
_REMOTE_CRS = re.compile(rb'"crs"\s*:\s*\{[^}]*("(link|url|href)"|\\u)', re.IGNORECASE)
_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, pa.ArrowException, ValueError, OSError)


def layer_driver(dataset: Dataset) -> str | None:
    """The driver for a binary GIS dataset, by its content."""
    if any(name.endswith(".gdbtable") for name in dataset.members):
        return "OpenFileGDB"
    if dataset.content.startswith(b"\0\0\x27\x0a"):
        return "ESRI Shapefile"
    return "GPKG" if dataset.content.startswith(b"SQLite format 3\0") else None


def read_layers(dataset: Dataset, driver: str, request: Request) -> list[Cells]:
    """A table for each layer."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Measured .M. geometry|Several features with id")
        path = _private_copy(dataset, driver, Path(folder))
        options = {"DATE_AS_STRING": "YES"} if driver == "GeoJSON" else {}
        if driver == "ESRI Shapefile" and request.spec.encoding:
            options["encoding"] = request.spec.encoding
        try:
            single = driver in ("GeoJSON", "ESRI Shapefile")
            names = [None] if single else [name for name, _ in pyogrio.list_layers(path)]
            return [_layer(dataset, pyogrio.read_arrow(path, layer=name, **options), name, request) for name in names]
        except _ERRORS as error:
            reason = str(error).replace(folder, "").split(";")[0]
            raise InputError(f"{dataset.name} cannot be read as {driver}: {reason}. Export it again.") from None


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
    cells = from_arrow(dataset.name, table.drop_columns([geometry_name]) if has_geometry else table)
    cells.part, cells.crs = name or "", about["crs"]
    if has_geometry:
        cells.geometry = table.column(geometry_name).to_numpy()
    return cells
