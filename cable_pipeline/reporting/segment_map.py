"""What the report's map and its picking need: each segment's record and advice, and its route in whole metres."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
import shapely

from cable_pipeline.analysis.findings import plain
from cable_pipeline.ingest.geometry import local_system, reprojected
from cable_pipeline.reporting.charts.frame import ACTION_COLOURS, BLUE
from cable_pipeline.reporting.results import Results
from cable_pipeline.tables.plan import WORK_PLAN

MOST_SEGMENTS = 20_000
# Each is darker than the one before, so the order holds in grey print and for any kind of colour blindness.
RISK_COLOURS = ("#D5D8DB", "#FDB863", "#F1713A", "#C62A24", "#5E0010")
_LATER_COLOUR = "#E8B86A"
_RISK_QUANTILES = (0.5, 0.75, 0.9, 0.97)
_SIMPLIFY_M = 2
_DETAILS = ["segment_id", "cable_type", "metres", "band", "action", "year", "reason", "project_id", "failed_on"]


def segment_data(results: Results, listed_jobs: int) -> dict[str, Any]:
    """Without routes, only the segments of the listed jobs."""
    has_routes = bool(results.store.value("SELECT count(*) FROM core.routes"))
    planned = min(results.store.count(WORK_PLAN), MOST_SEGMENTS if has_routes else listed_jobs)
    rows = results.stored("map", planned=planned, unplanned=MOST_SEGMENTS - planned if has_routes else 0)
    if rows.empty:
        return {"segments": [], "paths": []}
    breaks = sorted({float(f"{value:.2g}") for value in rows["risk"].quantile(_RISK_QUANTILES)})
    owner, _ = pd.factorize(rows["segment_key"])
    details = rows.drop_duplicates("segment_key")
    details = details.assign(band=np.searchsorted(breaks, details["risk"], side="right"))
    is_drawn, total = rows["geometry"].notna().to_numpy(), results.headline["segments"]
    first_year = results.plan.first_year if results.plan else None
    note = (
        f"The map shows {MOST_SEGMENTS:,} of {total:,} segments: the earliest planned, then the riskiest. "
        "segments.gpkg has them all."
    )
    return {
        "segments": details[_DETAILS].to_numpy().tolist(),
        "paths": _paths(rows[is_drawn], owner[is_drawn]),
        "first_year": first_year,
        "legends": _legends(breaks, first_year),
        "note": note * (total > MOST_SEGMENTS),
    }


def _paths(routes: pd.DataFrame, owner: np.ndarray) -> list[tuple[int, list[int]]]:
    """For each line, its segment's place and its points as x, y, x, y."""
    if routes.empty:
        return []
    lines, systems = shapely.from_wkb(routes["geometry"].to_numpy()), routes["crs"].to_numpy()
    local = shapely.simplify(reprojected(lines, systems, local_system(lines, systems)), _SIMPLIFY_M)
    parts, route = shapely.get_parts(local, return_index=True)
    points = np.round(np.nan_to_num(shapely.get_coordinates(parts), posinf=0, neginf=0)).astype(int)
    flat, ends = (points - points.min(axis=0)).ravel().tolist(), 2 * np.cumsum(shapely.get_num_coordinates(parts))
    spans = itertools.pairwise([0, *ends.tolist()])
    return [(place, flat[start:end]) for place, (start, end) in zip(owner[route].tolist(), spans, strict=True)]


def _legends(breaks: list[float], first_year: int | None) -> dict[str, list[tuple[str, str]]]:
    edges, unplanned = [plain(edge) for edge in breaks], RISK_COLOURS[0]
    bands = [
        f"under {edges[0]}",
        *(f"{low} to {high}" for low, high in itertools.pairwise(edges)),
        f"{edges[-1]} or more",
    ]
    return {
        "risk": list(zip(bands, RISK_COLOURS, strict=False)),
        "project": [("none", unplanned), ("later", _LATER_COLOUR), (str(first_year), BLUE)],
        "action": list((ACTION_COLOURS | {"none": unplanned}).items()),
    }
