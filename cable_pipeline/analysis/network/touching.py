"""Which segments in service touch: by the network model, else by their routes' ends, else by being on one feeder."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from cable_pipeline.analysis.network.model import load_network, numbered
from cable_pipeline.hazards.grouping import group
from cable_pipeline.ingest.geometry import BLOCK, local_system, transformer
from cable_pipeline.network.touches import Touches, meeting_points, touching
from cable_pipeline.threads import on_all_cores
from cable_pipeline.warehouse.store import Store, sql_file

REACH_M = 0.5  # ends of routes this near are one node


class _Ends(NamedTuple):
    """Pairs of a segment and one of its nodes."""

    keys: np.ndarray
    nodes: np.ndarray


_NO_ENDS = _Ends(np.zeros(0, int), np.zeros(0, int))


def load_touches(store: Store, keys: np.ndarray) -> Touches:
    """Among the segments with these keys, in this order."""
    ends = store.memo.get("ends", lambda: _all_ends(store))
    place = np.full(max(keys.max(initial=0), ends.keys.max(initial=0)) + 1, -1)
    place[keys] = np.arange(len(keys))
    rows = place[ends.keys]
    return touching(len(keys), rows[rows >= 0], ends.nodes[rows >= 0])


def _all_ends(store: Store) -> _Ends:
    parts = [_by_model(store), _by_routes(store), _by_feeder(store)]
    first_nodes = np.cumsum([0, *(part.nodes.max(initial=-1) + 1 for part in parts[:-1])])
    nodes = [part.nodes + first for part, first in zip(parts, first_nodes, strict=True)]
    return _Ends(np.concatenate([part.keys for part in parts]), np.concatenate(nodes))


def _by_model(store: Store) -> _Ends:
    if (network := load_network(store)) is None:
        return _NO_ENDS
    model, rows = network.model, np.flatnonzero(network.keys >= 0)
    return _Ends(np.tile(network.keys[rows], 2), np.r_[model.from_node[rows], model.to_node[rows]])


def _by_routes(store: Store) -> _Ends:
    routes = store.frame(sql_file("network/route_lines"))
    if routes.empty:
        return _NO_ENDS
    sample = routes[:: len(routes) // 1000 + 1]
    local = local_system(shapely.from_wkb(sample["geometry"].to_numpy()), sample["crs"].to_numpy())
    ends = pd.concat(on_all_cores(_route_ends, (routes[at : at + BLOCK] for at in range(0, len(routes), BLOCK))))
    points = ends[["x", "y"]].to_numpy(copy=True)
    for system, rows in ends.groupby("crs").indices.items():
        points[rows] = np.column_stack(transformer(system, local).transform(*points[rows].T))
    is_placed = np.isfinite(points).all(axis=1)
    keys, nodes = ends["segment_key"].to_numpy()[is_placed], meeting_points(points[is_placed], REACH_M)
    distinct = group(keys, nodes)[1]
    return _Ends(keys[distinct], nodes[distinct])


def _route_ends(routes: pd.DataFrame) -> pd.DataFrame:
    """Both ends of each part of each route."""
    parts, owner = shapely.from_wkb(routes["geometry"].to_numpy()), np.arange(len(routes))
    if (shapely.get_num_geometries(parts) > 1).any():
        parts, owner = shapely.get_parts(parts, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    is_end = (np.diff(part, prepend=-1) != 0) | (np.diff(part, append=-1) != 0)
    return routes[["segment_key", "crs"]].iloc[owner[part[is_end]]].assign(x=points[is_end, 0], y=points[is_end, 1])


def _by_feeder(store: Store) -> _Ends:
    rows = store.query(sql_file("network/unplaced")).to_arrow_table()
    return _Ends(rows["segment_key"].to_numpy(), numbered(rows["feeder_id"])) if len(rows) else _NO_ENDS
