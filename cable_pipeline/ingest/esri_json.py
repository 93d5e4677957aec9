"""What an ArcGIS server or tool writes as JSON: features with `attributes`, and shapes of its own form."""

import datetime
import struct
from typing import Any

import numpy as np

from cable_pipeline.ingest.curves import UNREADABLE, Point, arc_around, arc_through, as_wkb, bezier

_EPOCH = datetime.datetime(1970, 1, 1)
_WEB_MERCATOR = (102100, 102113, 900913)


def field_names(document: dict[str, Any], kind: str | None = None) -> list[str]:
    fields = document.get("fields")
    return [
        field["name"]
        for field in (fields if isinstance(fields, list) else [])
        if isinstance(field, dict) and isinstance(field.get("name"), str) and kind in (None, field.get("type"))
    ]


def as_timestamp(value: Any) -> Any:
    """A date field counts milliseconds, however small the number."""
    try:
        return _EPOCH + datetime.timedelta(milliseconds=value) if isinstance(value, int | float) else value
    except (OverflowError, ValueError):
        return value


def coordinate_system(document: dict[str, Any], shapes: list[Any]) -> str | None:
    for holder in (document, *shapes[:100]):
        if isinstance(holder, dict) and isinstance(system := holder.get("spatialReference"), dict):
            if isinstance(code := system.get("latestWkid") or system.get("wkid"), int):
                code = 3857 if code in _WEB_MERCATOR else code
                return f"{'EPSG' if code < 32768 else 'ESRI'}:{code}"
            if isinstance(text := system.get("wkt") or system.get("wkt2"), str):
                return text
    return None


def shape_as_wkb(shape: Any) -> bytes | None:
    """A line or a point. None for anything else."""
    if not isinstance(shape, dict):
        return None
    try:
        if paths := shape.get("curvePaths") or shape.get("paths"):
            with np.errstate(all="ignore"):
                return as_wkb([_path(path) for path in paths])
        [(x, y, *_)] = shape.get("points") or [(shape["x"], shape["y"])]
        return struct.pack("<BIdd", 1, 1, float(x), float(y))
    except UNREADABLE:
        return None


def _path(steps: list[Any]) -> np.ndarray:
    points = [steps[0][:2]]
    for step in steps[1:]:
        points += _curve(points[-1], step).tolist() if isinstance(step, dict) else [step[:2]]
    return np.array(points, float).reshape(len(points), 2)


def _curve(start: Point, step: dict[str, Any]) -> np.ndarray:
    """Each kind of curve lists its end first."""
    if "c" in step:
        return arc_through(start, step["c"][1], step["c"][0])
    if "b" in step:
        return bezier(start, step["b"][1], step["b"][2], step["b"][0])
    end, centre, _, clockwise, *ellipse = step["a"]
    if not ellipse:
        return arc_around(start, end, centre, clockwise=bool(clockwise))
    rotation, _, ratio = ellipse
    cos, sin = np.cos(rotation), np.sin(rotation)
    from_circle = np.array([[cos, sin], [-sin * ratio, cos * ratio]])
    first, last = (np.array([start[:2], end[:2]], float) - centre[:2]) @ np.linalg.inv(from_circle)
    return arc_around(first, last, (0, 0), clockwise=bool(clockwise)) @ from_circle + centre[:2]
