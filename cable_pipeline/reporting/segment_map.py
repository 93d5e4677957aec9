"""The data of the report's map: routes in whole metres, with each segment's risk and planned work."""

import itertools
from typing import Any

import numpy as np
import shapely

from cable_pipeline.ingest.geometry import local_system, reprojected
from cable_pipeline.reporting.charts.frame import ACTION_COLOURS, BLUE
from cable_pipeline.reporting.results import Results

MOST_SEGMENTS = 20_000
_RISK_COLOURS = ("#C9CDD1", "#E5CF52", "#5EC962", "#21918C", "#440154")  # grey, then viridis from light to dark
_LATER_COLOUR = "#E8B86A"
_RISK_QUANTILES = (0.5, 0.75, 0.9, 0.97)
_SIMPLIFY_M = 2
_DETAILS = ("segment_id", "cable_type", "metres", "risk", "band", "action", "year", "reason", "project_id")


def map_data(results: Results) -> dict[str, Any] | None:
    has_routes = results.store.value("SELECT count(*) FROM core.routes")
    if not has_routes or (rows := results.stored("map", most=MOST_SEGMENTS)).empty:
        return None
    lines, systems = shapely.from_wkb(rows["geometry"].to_numpy()), rows["crs"].to_numpy()
    parts, owner = shapely.get_parts(
        shapely.simplify(reprojected(lines, systems, local_system(lines, systems)), _SIMPLIFY_M), return_index=True
    )
    points, part = shapely.get_coordinates(parts, return_index=True)
    paths = np.split(
        np.round(np.nan_to_num(points, posinf=0, neginf=0)).astype(int).ravel(),
        2 * np.cumsum(np.bincount(part, minlength=len(parts)))[:-1],
    )
    breaks = sorted({float(f"{value:.2g}") for value in rows["risk"].quantile(_RISK_QUANTILES)})
    labels = [
        f"under {breaks[0]:g}",
        *(f"{low:g} to {high:g}" for low, high in itertools.pairwise(breaks)),
        f"{breaks[-1]:g} or more",
    ]
    details = rows.assign(
        band=np.searchsorted(breaks, rows["risk"], side="right"),
        risk=rows["risk"].round(3),
        metres=(rows["length_km"] * 1000).round().astype(int),
    )
    details = details.fillna({"action": "none", "year": 0, "project_id": ""}).astype({"year": int})
    first_year = results.store.value("SELECT min(year) FROM results.plan_years")
    total = results.headline["segments"]
    return {
        "segments": details[list(_DETAILS)].to_numpy().tolist(),
        "first_year": first_year,
        "paths": [[int(at), path.tolist()] for at, path in zip(owner, paths, strict=True)],
        "legends": {
            "risk": [[name, colour] for name, colour in zip(labels, _RISK_COLOURS, strict=False)],
            "project": [["none", _RISK_COLOURS[0]], ["later", _LATER_COLOUR], [str(first_year), BLUE]],
            "action": [
                [action, _RISK_COLOURS[0] if action == "none" else colour] for action, colour in ACTION_COLOURS.items()
            ],
        },
        "note": (
            f"The map shows {MOST_SEGMENTS:,} of {total:,} segments: the earliest planned, then the riskiest. "
            "segments.gpkg has them all."
        )
        if total > MOST_SEGMENTS
        else "",
    }
