"""Lines with arcs in them, as plain lines. The geometry library knows only straight pieces."""

import math
import re
import struct
from collections.abc import Sequence

import numpy as np
import shapely

Point = Sequence[float]
_STEP = math.radians(1)  # chords this short fall 0.001% short of the arc
_LINE, _LINES, _COLLECTION, _ARCS, _COMPOUND, _CURVES = 2, 5, 7, 8, 9, 11  # as WKB numbers them
_WKT_KINDS = {
    "LINESTRING": _LINE,
    "MULTILINESTRING": _LINES,
    "GEOMETRYCOLLECTION": _COLLECTION,
    "CIRCULARSTRING": _ARCS,
    "COMPOUNDCURVE": _COMPOUND,
    "MULTICURVE": _CURVES,
}
_WKT_OPENING = re.compile(r"\s*([A-Z]*?)\s*(?:ZM|Z|M)?\s*\(")
UNREADABLE = (ValueError, TypeError, LookupError, ArithmeticError, RecursionError, struct.error)


def arc_around(start: Point, end: Point, centre: Point, *, clockwise: bool) -> np.ndarray:
    """The points of an arc after its start. One that ends where it starts is a full circle."""
    first, last = (math.atan2(y - centre[1], x - centre[0]) for x, y, *_ in (start, end))
    turn = -1 if clockwise else 1
    sweep = (turn * (last - first)) % math.tau or math.tau
    angles = first + turn * np.linspace(0, sweep, math.ceil(sweep / _STEP) + 1)[1:-1]
    radius = math.dist(start[:2], centre[:2])
    return np.vstack([np.add(centre[:2], radius * np.column_stack([np.cos(angles), np.sin(angles)])), end[:2]])


def arc_through(start: Point, middle: Point, end: Point) -> np.ndarray:
    (bx, by), (cx, cy) = ((x - start[0], y - start[1]) for x, y, *_ in (middle, end))
    if cx == cy == 0:
        return arc_around(start, end, (start[0] + bx / 2, start[1] + by / 2), clockwise=False)
    cross, b, c = 2 * (bx * cy - by * cx), bx * bx + by * by, cx * cx + cy * cy
    if abs(cross) <= 1e-9 * max(b, c):
        return np.array([middle[:2], end[:2]], float)
    centre = start[0] + (cy * b - by * c) / cross, start[1] + (bx * c - cx * b) / cross
    return arc_around(start, end, centre, clockwise=cross < 0)


def bezier(start: Point, first: Point, second: Point, end: Point) -> np.ndarray:
    t = np.linspace(0, 1, 65)[1:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return weights @ np.array([point[:2] for point in (start, first, second, end)], float)


def as_wkb(lines: list[np.ndarray]) -> bytes | None:
    if not lines or min(map(len, lines)) < 2:
        return None
    with np.errstate(invalid="ignore"):
        parts = [shapely.linestrings(line) for line in lines]
    return shapely.to_wkb(parts[0] if len(parts) == 1 else shapely.multilinestrings(parts))


def _from_points(kind: int, points: np.ndarray) -> list[np.ndarray]:
    if kind == _LINE:
        return [points]
    if len(points) % 2 == 0:
        raise ValueError("arcs take an odd number of points")
    corners = points.tolist()
    return [np.vstack([points[0], *(arc_through(*corners[at : at + 3]) for at in range(0, len(points) - 2, 2))])]


def _from_parts(kind: int, parts: list[np.ndarray]) -> list[np.ndarray]:
    return [np.vstack([parts[0], *(part[1:] for part in parts[1:])])] if kind == _COMPOUND else parts


def straightened_wkb(wkb: bytes) -> bytes | None:
    """None unless it is made of lines and arcs."""

    def read(at: int) -> tuple[list[np.ndarray], int]:
        order = "<" if wkb[at] else ">"
        code, count = struct.unpack_from(f"{order}II", wkb, at + 1)
        extra, kind = divmod(code & 0xFFFF, 1000)
        at += 9
        if kind in (_LINE, _ARCS):
            size = 2 + (0, 1, 1, 2)[extra] + (code >> 30).bit_count()
            points = np.frombuffer(wkb, f"{order}f8", count * size, at).reshape(count, size)
            return _from_points(kind, points[:, :2]), at + points.nbytes
        if kind not in _WKT_KINDS.values():
            raise ValueError("not a line")
        parts = []
        for _ in range(count):
            lines, at = read(at)
            parts += lines
        return _from_parts(kind, parts), at

    try:
        with np.errstate(all="ignore"):
            return as_wkb(read(0)[0])
    except UNREADABLE:
        return None


def straightened_wkt(wkt: str) -> bytes | None:
    """The same from text. Points may have heights and measures that the text does not declare, as SQL Server's do."""
    wkt = re.sub(r"\s*([,)])\s*", r"\1", wkt.upper())

    def read(at: int) -> tuple[list[np.ndarray], int]:
        if not (opening := _WKT_OPENING.match(wkt, at)):
            raise ValueError("not a shape")
        kind, at = _WKT_KINDS[opening[1] or "LINESTRING"], opening.end()
        if kind in (_LINE, _ARCS):
            end = wkt.index(")", at)
            points = [(float(x), float(y)) for x, y, *_ in map(str.split, wkt[at:end].split(","))]
            return _from_points(kind, np.array(points)), end + 1
        parts: list[np.ndarray] = []
        while not parts or wkt[at - 1] == ",":
            lines, at = read(at)
            parts, at = parts + lines, at + 1
        if wkt[at - 1] != ")":
            raise ValueError("not closed")
        return _from_parts(kind, parts), at

    try:
        with np.errstate(all="ignore"):
            lines, end = read(0)
            return as_wkb(lines) if end == len(wkt) and wkt[0].isalpha() else None
    except UNREADABLE:
        return None
