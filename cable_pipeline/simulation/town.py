"""A town: districts of streets around an old centre, and feeders that follow the streets from a few substations.

Each segment runs from one corner to the next. A feeder's trunk leads from its substation to its own streets, where it
branches, and ends in normally open ties to the feeders that were there before it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse, stats
from scipy.cluster.vq import kmeans2
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

_LARGEST_TOWN = 24_000  # segments; a larger network is several towns with one street plan
_TOWN_SPACING_M = 30_000
_CENTRE = 500_000 + 5_200_000j  # a place is a complex number, of metres east and north
_DISTRICT_M, _OLD_CENTRE_M, _RIVER_M, _PARK_M, _STREET_M = 1900, 850, 420, 330, 14
_M2_A_CORNER = 17_000
_CORNERS_A_FEEDER, _FEEDERS_A_SUBSTATION, _TIES = 42, 16, 2
_YEAR_BUILT = stats.triang((1976 - 1950) / 64, 1950, 64)


@dataclass(frozen=True)
class _Streets:
    corners: np.ndarray
    metres: sparse.csr_array  # from corner to corner, each street once


def lay_out_town(count: int, generator: np.random.Generator) -> pd.DataFrame:
    plan = _feeders(_streets(min(count, _LARGEST_TOWN), generator), min(count, _LARGEST_TOWN), generator)
    town, row = np.divmod(np.arange(count), len(plan))
    segments, feeders = plan.iloc[row].reset_index(drop=True), plan["feeder"].max() + 1
    side = int(np.ceil(np.sqrt(town.max() + 1)))
    site = _CENTRE + _TOWN_SPACING_M * (town % side - side // 2 + 1j * (town // side))
    start, end = (np.round(segments[name].to_numpy() + site, 1) for name in ("start", "end"))
    circuit, nodes = segments["feeder"].to_numpy() + town * feeders, plan["to_node"].max() + 1
    year = _YEAR_BUILT.ppf((segments["feeder"] + 0.5) / feeders) + generator.uniform(-3, 3, circuit.max() + 1)[circuit]
    customers = generator.lognormal(4.6, 0.6, circuit.max() + 1)[circuit] * (1.65 - 1.25 * segments["way_out"])
    return pd.DataFrame(
        {
            **{"x0": start.real, "y0": start.imag, "x1": end.real, "y1": end.imag},
            "circuit": circuit,
            "length_km": np.abs(end - start).round(1) / 1000,
            "feeder": circuit + 1,
            "from_node": segments["from_node"] + town * nodes,
            "to_node": segments["to_node"] + town * nodes,
            "normally_open": segments["normally_open"],
            "customers": customers.round().astype(int),
            "year_built": year,
        }
    )


def _xy(places: np.ndarray) -> np.ndarray:
    return np.column_stack([places.real, places.imag])


def _nearest(places: np.ndarray, asked: np.ndarray) -> np.ndarray:
    return KDTree(_xy(places)).query(_xy(asked))[1]


def _spread_among(places: np.ndarray, count: int, generator: np.random.Generator) -> np.ndarray:
    """The positions of some of the places, which lie evenly among them all."""
    middles, _ = kmeans2(_xy(places), _xy(generator.choice(places, count, replace=False)), minit="matrix")
    return np.unique(_nearest(places, middles @ [1, 1j]))


def _streets(count: int, generator: np.random.Generator) -> _Streets:
    """Streets join the corners by the Urquhart graph, which leaves a grid a grid and knits the districts together."""
    radius = np.sqrt((1.7 * count + 400) * _M2_A_CORNER / np.pi)
    corners = _corners(radius, generator)
    corners = corners[(np.abs(corners) < radius) & ~_is_open_land(corners, radius, generator)]
    triangles = np.sort(Delaunay(_xy(corners)).simplices, axis=1).astype(np.int64)
    near, far = triangles[:, [0, 0, 1]], triangles[:, [1, 2, 2]]
    sides, longest = near * len(corners) + far, np.abs(corners[near] - corners[far]).argmax(axis=1)
    near, far = np.divmod(np.setdiff1d(sides, sides[np.arange(len(sides)), longest]), len(corners))
    metres = sparse.csr_array((np.abs(corners[near] - corners[far]), (near, far)), shape=(len(corners),) * 2)
    return _Streets(corners, metres)


def _corners(radius: float, generator: np.random.Generator) -> np.ndarray:
    """Each district has a grid of its own. The old centre's is close and crooked, and the outer ones curve."""
    steps = np.arange(-(radius // _DISTRICT_M) - 1, radius // _DISTRICT_M + 2)
    middles = (steps[:, None] + 1j * steps).ravel()
    middles = _DISTRICT_M * (middles + (middles != 0) * (generator.uniform(-0.35, 0.35, (len(middles), 2)) @ [1, 1j]))
    districts = []
    for number, middle in enumerate(middles):
        along, across = (np.cumsum(generator.uniform(0.6, 1.4, 48)) * block for block in (105, 175))
        along, across = along - along.mean(), across - across.mean()
        bend = min(abs(middle) / radius, 1) ** 2 * 350 * np.sin(along / 550 + generator.uniform(0, 6))
        grid = (along[:, None] + 1j * (across + bend[:, None])).ravel()
        grid = middle + grid * np.exp(1j * generator.uniform(0, np.pi))
        distances, nearest = KDTree(_xy(middles)).query(_xy(grid), 2)
        is_inside = (nearest[:, 0] == number) & (distances[:, 1] - distances[:, 0] > 70)
        districts.append(grid[is_inside & (np.abs(grid) > _OLD_CENTRE_M + 70)])
    for distance in np.linspace(100, _OLD_CENTRE_M, 8):
        bearings = np.linspace(0, 2 * np.pi, int(distance / 13), endpoint=False)
        crooked = generator.normal(0, 9, (len(bearings), 2)) @ [1, 1j]
        districts.append(distance * np.exp(1j * bearings) + crooked)
    corners = np.concatenate(districts)
    return corners + generator.normal(0, 1.5, (len(corners), 2)) @ [1, 1j]


def _is_open_land(places: np.ndarray, radius: float, generator: np.random.Generator) -> np.ndarray:
    """A river that passes the old centre, and parks."""
    river = 0.3 * places.real - 800 + 600 * np.sin(places.real / 1100 - 1)
    parks = generator.uniform(-radius, radius, (int((radius / 1500) ** 2) + 1, 2)) @ [1, 1j]
    is_park = np.abs(places - parks[_nearest(parks, places)]) < _PARK_M
    return (np.abs(places.imag - river) < _RIVER_M / 2) | (is_park & (np.abs(places) > _OLD_CENTRE_M))


def _feeders(streets: _Streets, count: int, generator: np.random.Generator) -> pd.DataFrame:
    """The first `count` segments, in the order of building. `way_out` runs from 0 at a feeder's head to 1."""
    corners = streets.corners
    hubs = _spread_among(corners, len(corners) // _CORNERS_A_FEEDER, generator)
    # A town grows outwards, and faster along its main roads.
    remoteness = np.abs(corners[hubs]) * (1 + 0.17 * np.sin(3 * np.angle(corners[hubs]) + generator.uniform(0, 6)))
    hubs = hubs[np.argsort(remoteness * generator.lognormal(0, 0.08, len(hubs)))]
    _, _, hub = dijkstra(streets.metres.power(3), False, hubs, return_predecessors=True, min_only=True)
    feeder = pd.Index(hubs).get_indexer(hub)
    built = hubs[: count // (_CORNERS_A_FEEDER + 10) + 1]
    substations = built[_spread_among(corners[built], len(built) // _FEEDERS_A_SUBSTATION + 1, generator)]
    parts = [_trunks(streets, hubs, substations, generator), _branches(streets, hubs, feeder), _ties(streets, feeder)]
    segments = pd.concat(parts, ignore_index=True).sort_values("feeder", kind="stable", ignore_index=True)[:count]
    nodes, _ = pd.factorize(segments[["from_node", "to_node"]].to_numpy().ravel())
    by_feeder = segments.groupby("feeder")["feeder"]
    return segments.assign(
        from_node=nodes[::2], to_node=nodes[1::2], way_out=by_feeder.cumcount() / by_feeder.transform("size")
    )


def _along(streets: _Streets, near: np.ndarray, far: np.ndarray, feeder: np.ndarray | int) -> pd.DataFrame:
    ends = {"start": streets.corners[near], "end": streets.corners[far]}
    return pd.DataFrame({"feeder": feeder, "from_node": near, "to_node": far, **ends, "normally_open": False})


def _trunks(
    streets: _Streets, hubs: np.ndarray, substations: np.ndarray, generator: np.random.Generator
) -> pd.DataFrame:
    """Trunks that share a street lie side by side, so each has nodes of its own until it reaches its hub."""
    _, towards_substation, _ = dijkstra(streets.metres, False, substations, return_predecessors=True, min_only=True)
    trunks = []
    for feeder, hub in enumerate(hubs):
        path = [hub]
        while towards_substation[path[0]] >= 0:
            path.insert(0, towards_substation[path[0]])
        corners = np.array(path)
        aside = (corners != hub) * (generator.uniform(-_STREET_M, _STREET_M, 2) @ [1, 1j])
        nodes = corners + (corners != hub) * (feeder + 1) * len(streets.corners)
        places = streets.corners[corners] + aside
        trunk = _along(streets, corners[:-1], corners[1:], feeder)
        trunks.append(trunk.assign(from_node=nodes[:-1], to_node=nodes[1:], start=places[:-1], end=places[1:]))
    return pd.concat(trunks)


def _branches(streets: _Streets, hubs: np.ndarray, feeder: np.ndarray) -> pd.DataFrame:
    """The least cable that joins each feeder's corners, from its hub outwards."""
    all_streets = streets.metres.tocoo()
    is_own = feeder[all_streets.row] == feeder[all_streets.col]
    tree = minimum_spanning_tree(
        all_streets.multiply(sparse.coo_array((is_own, all_streets.coords), all_streets.shape))
    )
    distance, before, _ = dijkstra(tree, False, hubs, return_predecessors=True, min_only=True)
    far = np.argsort(distance, kind="stable")[len(hubs) :]
    return _along(streets, before[far], far, feeder[far])


def _ties(streets: _Streets, feeder: np.ndarray) -> pd.DataFrame:
    """The shortest streets from each feeder to earlier ones."""
    one, other = streets.metres.tocoo().coords
    near, far = np.where(feeder[one] > feeder[other], (one, other), (other, one))
    ties = _along(streets, near, far, feeder[near]).assign(normally_open=True, neighbour=feeder[far])
    ties = ties.iloc[np.argsort(streets.metres.tocoo().data, kind="stable")].query("neighbour < feeder")
    return ties.drop_duplicates(["feeder", "neighbour"]).groupby("feeder").head(_TIES).drop(columns="neighbour")
