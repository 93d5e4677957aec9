"""Routes and points, in any coordinate system, measured in true metres."""

import re
from functools import cache

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyproj
import pyproj.network
import shapely

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.cells import Cells, Request
from cable_pipeline.ingest.curves import straightened_wkb, straightened_wkt
from cable_pipeline.ingest.values import Parsed
from cable_pipeline.threads import on_all_cores
from cable_pipeline.warehouse.store import CONFIG

pyproj.network.set_network_enabled(False)
WGS84 = "EPSG:4326"
ELLIPSOID = pyproj.Geod(ellps="WGS84")
_LINES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
_SRID = re.compile(r"SRID=(\d+);", re.IGNORECASE)
LONGEST_SEGMENT_KM = 1000
_MARGIN_DEGREES = 5  # a system is often used a little beyond its area
BLOCK = 50_000  # shapes at a time; they take far more memory than their WKB


def coordinate_system(cells: Cells, request: Request, sample_wkt: str = "") -> str | None:
    """The stated system, or else the file's own."""
    embedded = _SRID.match(sample_wkt)
    name = request.spec.crs or cells.crs or (embedded and embedded[1])
    if not name:
        return None
    name = f"EPSG:{name}" if name.isdigit() else name
    try:
        system = pyproj.CRS(name)
        transformer(name, WGS84)
        if not (system.is_geographic or system.is_projected):
            raise pyproj.exceptions.CRSError("not on the globe")
    except pyproj.exceptions.ProjError:
        raise InputError(
            f'{cells.file}: "{name[:60]}" is no coordinate system on the globe. '
            + request.remedy('crs, such as "EPSG:26917",')
        ) from None
    return name if len(name) < 40 else ":".join(system.to_authority(min_confidence=100) or [name])


@cache
def transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def reprojected(shapes: np.ndarray, systems: np.ndarray, target: str) -> np.ndarray:
    """Shapes, each in its own system, in the target's."""
    result = shapes.copy()
    for system in set(systems.tolist()) - {target}:
        rows = systems == system
        result[rows] = shapely.transform(shapes[rows], transformer(system, target).transform, interleaved=False)
    return result


def local_system(shapes: np.ndarray, systems: np.ndarray) -> str:
    """A projection in metres about the middle of these shapes. Its scale is off by 0.3% at 500 km from there."""
    sample = slice(None, None, len(shapes) // 1000 + 1)
    longitude, latitude = np.quantile(
        shapely.get_coordinates(reprojected(shapes[sample], systems[sample], WGS84)), 0.5, axis=0, method="lower"
    )
    return f"+proj=tmerc +lat_0={latitude:.4f} +lon_0={longitude:.4f} +datum=WGS84 +units=m"


def starting_points(wkb: np.ndarray, systems: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The longitude and latitude at which each shape starts; NaN where there is none."""
    points, owner = shapely.get_coordinates(reprojected(_shapes(wkb), systems, WGS84), return_index=True)
    starts = np.full((len(wkb), 2), np.nan)
    shapes, first = np.unique(owner, return_index=True)
    starts[shapes] = np.where(np.isfinite(points[first]), points[first], np.nan)
    return starts[:, 0], starts[:, 1]


def misplaced(x: np.ndarray, y: np.ndarray, crs: str) -> str | None:
    """What is wrong, if most of these points cannot be in this system."""
    given = np.isfinite(x) & np.isfinite(y) & ((x != 0) | (y != 0))
    x, y, system = x[given], y[given], pyproj.CRS(crs)
    if not len(x):
        return None
    if system.is_projected and look_like_degrees(x, y):
        return f"its coordinates look like degrees, which those of {crs[:40]} are not"
    inside = _within_area(x, y, crs)
    if inside.mean() >= 0.5:
        return None
    outside = f"its coordinates lie outside the area of {crs[:40]}"
    if _within_area(y, x, crs).mean() > 0.5:
        return f"{outside}, and would lie within it if x and y were swapped"
    longitude, latitude = transformer(crs, WGS84).transform(x[~inside][0], y[~inside][0])
    return f"{outside}, around {degrees_text(longitude, latitude)}" if abs(latitude) <= 90 else outside


def look_like_degrees(x: np.ndarray, y: np.ndarray) -> bool:
    """Small numbers that are not all whole, as the metres of a sketch would be."""
    return bool(((np.abs(x) <= 180) & (np.abs(y) <= 90) & ((x % 1 != 0) | (y % 1 != 0))).mean() > 0.9)


def _within_area(x: np.ndarray, y: np.ndarray, crs: str) -> np.ndarray:
    longitude, latitude = transformer(crs, WGS84).transform(x, y)
    west, south, east, north = area.bounds if (area := pyproj.CRS(crs).area_of_use) else (-180, -90, 180, 90)
    width = (east - west) % 360 or 360  # an area may cross the date line
    with np.errstate(invalid="ignore"):
        across = (longitude - west + _MARGIN_DEGREES) % 360 <= width + 2 * _MARGIN_DEGREES
    on_earth = (np.abs(longitude) <= 360) & (np.abs(latitude) <= 90)
    return on_earth & across & (latitude >= south - _MARGIN_DEGREES) & (latitude <= north + _MARGIN_DEGREES)


def sampled_coordinates(wkb: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    points = shapely.get_coordinates(_shapes(wkb[:: len(wkb) // 500 + 1]))
    return points[:, 0], points[:, 1]


def degrees_text(longitude: float, latitude: float) -> str:
    longitude = (longitude + 180) % 360 - 180
    return f"{abs(latitude):.2f}° {'S' if latitude < 0 else 'N'}, {abs(longitude):.2f}° {'W' if longitude < 0 else 'E'}"


def wkt_as_wkb(text: pa.Array) -> np.ndarray:
    """None where the text is no shape. DuckDB reads WKT ten times as fast as GEOS does."""
    if len(text) and _SRID.match(text[0].as_py()):
        text = pc.replace_substring_regex(text, f"(?i)^{_SRID.pattern}", "")
    with duckdb.connect(config=CONFIG) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.register("shapes", pa.table({"wkt": text}))
        shapes = connection.sql("SELECT st_aswkb(try_cast(wkt AS GEOMETRY)) FROM shapes").to_arrow_table().column(0)
    wkb, unread = shapes.to_numpy(), np.flatnonzero(shapes.is_null().to_numpy())
    wkb[unread] = [straightened_wkt(wkt) for wkt in text.take(unread).to_pylist()]
    return without_curves(wkb) if pc.any(pc.starts_with(text, "g", ignore_case=True)).as_py() else wkb


def without_curves(wkb: np.ndarray) -> np.ndarray:
    """Arcs as lines of short chords, and a collection of lines as one line with parts."""
    starts = pc.binary_slice(pa.array(wkb, pa.large_binary()), 0, 5).dictionary_encode()
    kinds = [_wkb_kind(start) for start in starts.dictionary.to_pylist()]
    is_plain = np.array([*(kind <= shapely.GeometryType.MULTIPOLYGON for kind in kinds), True])
    rows = np.flatnonzero(~is_plain[pc.fill_null(starts.indices, len(kinds)).to_numpy()])
    wkb[rows] = [straightened_wkb(shape) for shape in wkb[rows]]
    return wkb


def _wkb_kind(start: bytes) -> int:
    return (int.from_bytes(start[1:], "little" if start[:1] == b"\1" else "big") & 0xFFFF) % 1000


def has_lines(wkb: np.ndarray | None) -> bool:
    if wkb is None or not len(wkb):
        return False
    kinds = shapely.get_type_id(_shapes(wkb[:: len(wkb) // 200 + 1]))
    return bool(np.isin(kinds, _LINES).sum() > (kinds >= 0).sum() / 2)


def _shapes(wkb: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        return shapely.from_wkb(wkb, on_invalid="ignore")


def parse_routes(encoded: np.ndarray, crs: str) -> tuple[Parsed, np.ndarray, np.ndarray]:
    """Each line as flat WKB, its length on the ellipsoid in km, and the number of its parts."""
    parsed, lengths, parts = Parsed(encoded.copy()), np.full(len(encoded), np.nan), np.zeros(len(encoded), np.int32)

    def parse_block(start: int) -> None:
        block = slice(start, start + BLOCK)
        shapes = _shapes(encoded[block])
        is_line = np.isin(shapely.get_type_id(shapes), _LINES)
        shapes[~is_line] = None
        length = route_lengths(shapes, crs)
        for bad, reason in (
            (length == 0, "the line has no length"),
            (length > LONGEST_SEGMENT_KM, "the line is too long for one segment; check its points, and `crs`"),
            (~np.isfinite(length), f"its coordinates lie outside {crs[:40]}; set `crs` if that is the wrong system"),
            (~is_line, "it is not a line"),
        ):
            parsed.problems.update(dict.fromkeys((start + np.flatnonzero(bad)).tolist(), reason))
        lengths[block] = np.where(length > 0, length, np.nan)
        parts[block] = shapely.get_num_geometries(shapes)
        raised = np.flatnonzero(shapely.get_coordinate_dimension(shapes) > 2)
        parsed.values[start + raised] = shapely.to_wkb(shapes[raised], output_dimension=2)

    on_all_cores(parse_block, range(0, len(encoded), BLOCK))
    return parsed, lengths, parts


def route_lengths(shapes: np.ndarray, crs: str) -> np.ndarray:
    parts, owner = shapes, np.arange(len(shapes))
    if (shapely.get_num_geometries(shapes) > 1).any():
        parts, owner = shapely.get_parts(shapes, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    if len(points) < 2:
        return np.zeros(len(shapes))
    longitude, latitude = transformer(crs, WGS84).transform(points[:, 0], points[:, 1])
    longitude = np.where(np.abs(longitude) <= 360, longitude, np.nan)
    joined = np.flatnonzero(part[1:] == part[:-1])
    metres = ELLIPSOID.inv(longitude[joined], latitude[joined], longitude[joined + 1], latitude[joined + 1])[2]
    return np.bincount(owner[part[joined]], metres, len(shapes)) / 1000


def point_coordinates(wkb: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of each point; NaN for anything else."""
    shapes = _shapes(wkb)
    single = shapely.get_num_coordinates(shapes) == 1
    points = np.full((len(wkb), 2), np.nan)
    points[single] = shapely.get_coordinates(shapes[single])
    points[~(np.abs(points) < 1e15)] = np.nan
    return points[:, 0], points[:, 1]
