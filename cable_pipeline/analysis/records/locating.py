"""Finding the routes near the outages that have a point but no segment id."""

import numpy as np
import pandas as pd
import pyproj
import shapely

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.geometry import BLOCK, WGS84, local_system, reprojected
from cable_pipeline.settings import Settings
from cable_pipeline.threads import on_all_cores
from cable_pipeline.warehouse.store import Store


def nearby_routes(store: Store, settings: Settings) -> tuple[pd.DataFrame, int]:
    """Each such outage with each route near it and their distance in metres; and the number of such outages."""
    points = store.frame(
        "SELECT outage_id, x, y, crs FROM core.matched_outages "
        "WHERE segment_id IS NULL AND x IS NOT NULL AND y IS NOT NULL"
    )
    routes = store.frame("SELECT segment_id, geometry, crs FROM core.routes WHERE $needed", needed=not points.empty)
    if routes.empty:
        return pd.DataFrame(
            {"outage_id": points["outage_id"][:0], "segment_id": routes["segment_id"], "distance_m": np.zeros(0)}
        ), 0
    geometry, (system_of, systems) = routes["geometry"].to_numpy(), pd.factorize(routes["crs"])
    sample = slice(None, None, len(routes) // 1000 + 1)
    local = local_system(shapely.from_wkb(geometry[sample]), systems.to_numpy()[system_of[sample]])
    stated = points["crs"].fillna(_assumed_system(points, systems[0], settings)).to_numpy()
    spots = _finite(reprojected(shapely.points(points[["x", "y"]].to_numpy()), stated, local))
    # Reaching past the tolerance shows a rival that is about as near as a segment just within it.
    reach = settings.linking.tolerance_m + settings.linking.tie_m
    # The search areas go to the routes' own system, so that only the few routes that they touch need reprojecting.
    areas = shapely.buffer(spots, 1.5 * reach, quad_segs=1)
    trees = [
        shapely.STRtree(_finite(reprojected(areas, np.full(len(areas), local, object), system))) for system in systems
    ]

    def search(rows: np.ndarray) -> pd.DataFrame:
        system, lines = system_of[rows[0]], shapely.from_wkb(geometry[rows])
        line, spot = trees[system].query(lines)
        touched, at = np.unique(line, return_inverse=True)
        distance = shapely.distance(
            spots[spot], reprojected(lines[touched], np.full(len(touched), systems[system], object), local)[at]
        )
        found = {
            "outage_id": points["outage_id"].array.take(spot),
            "segment_id": routes["segment_id"].array.take(rows[line]),
            "distance_m": distance,
        }
        return pd.DataFrame(found)[distance <= reach]

    by_system = [np.flatnonzero(system_of == system) for system in range(len(systems))]
    return pd.concat(
        on_all_cores(search, (rows[at : at + BLOCK] for rows in by_system for at in range(0, len(rows), BLOCK)))
    ), len(points)


def _finite(shapes: np.ndarray) -> np.ndarray:
    shapes[~np.isfinite(shapely.bounds(shapes)).all(axis=1)] = None
    return shapes


def _assumed_system(points: pd.DataFrame, routes_system: str, settings: Settings) -> str:
    """Points with no stated system are in that of the routes, or else plainly in degrees."""
    unstated = points[points["crs"].isna() & (points["x"] != 0)]
    in_degrees = ((unstated["x"].abs() <= 180) & (unstated["y"].abs() <= 90)).mean() > 0.5
    if unstated.empty or in_degrees == pyproj.CRS(routes_system).is_geographic:
        return routes_system
    if in_degrees:
        return WGS84
    raise InputError(
        f"{settings.inputs['outages'].path}: x and y are not in the GIS's coordinate system, {routes_system[:40]}. "
        'Set crs, such as "EPSG:26917", under [inputs.outages] in cable.toml.'
    )
