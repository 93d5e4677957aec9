"""Matching the length that some ids have lost to what others have gained, among cable of one type and install date.

It is the same cable if it lies on the same route, or else if it is on the same feeder and the lengths add up.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
import shapely

from cable_pipeline.ingest.geometry import local_system, reprojected

_ROUTE_M = 2.0  # how far a redrawn route may stray
_SUM_SHARE, _ROUNDING_KM = 0.005, 0.001  # how well some parts must add up to a whole, among other candidates
_TOTAL_SHARE = 0.02  # the same for all of a feeder's losses against all of its gains
_REMEASURED_SHARE = 0.1  # less than this of a length is left over by measuring, and is no piece of cable
_MOST_SUBSETS = 1000  # that are tried for one whole; among more, some would fit by chance


@dataclass(eq=False)
class Move:
    """What an id has gained or lost. Matching uses it up."""

    segment_id: str
    vintage: int
    feeder_id: str | None
    gained_km: float
    length_km: float  # before a loss, or after a gain
    is_whole: bool  # the id itself came or went
    is_length_telling: bool = True
    route: shapely.Geometry | None = None  # in metres

    @property
    def km(self) -> float:
        return abs(self.gained_km)

    @property
    def remainder_km(self) -> float:
        """What is lost and has passed to no one."""
        return max(-self.gained_km, 0.0)


@dataclass(frozen=True)
class Passage:
    former_id: str
    segment_id: str
    km: float


def measured_routes(parts: pd.DataFrame) -> dict[str, shapely.Geometry]:
    """Each id's route in metres, from its parts as WKB."""
    if parts.empty:
        return {}
    lines, systems = shapely.from_wkb(parts["geometry"].to_numpy()), parts["crs"].to_numpy()
    lines, part_of = shapely.get_parts(reprojected(lines, systems, local_system(lines, systems)), return_index=True)
    route_of, ids = pd.factorize(parts["segment_id"])
    return dict(zip(ids, shapely.multilinestrings(lines, indices=route_of[part_of]), strict=True))


def match_moves(moves: Sequence[Move]) -> list[Passage]:
    passages: list[Passage] = []
    for vintage in _grouped(moves, lambda move: move.vintage):
        passages += _by_route([move for move in vintage if move.route is not None and move.route.length > 0])
        for feeder in _grouped((move for move in vintage if move.is_length_telling), lambda move: move.feeder_id):
            for matcher in (_by_equal_length, _by_parts, _by_total):
                passages += matcher(feeder)
    km: dict[tuple[str, str], float] = defaultdict(float)
    for passage in passages:
        km[passage.former_id, passage.segment_id] += passage.km
    return [Passage(*ids, total) for ids, total in km.items()]


def _grouped(moves: Iterable[Move], key: Callable[[Move], Hashable]) -> Iterable[list[Move]]:
    groups = defaultdict(list)
    for move in moves:
        groups[key(move)].append(move)
    return groups.values()


def _losses_and_gains(moves: Sequence[Move]) -> tuple[list[Move], list[Move]]:
    return [move for move in moves if move.gained_km < 0], [move for move in moves if move.gained_km > 0]


def _by_route(moves: Sequence[Move]) -> Iterator[Passage]:
    """Cables in one trench share a route, so the same feeder and the nearest line have the first choice."""
    losses, gains = _losses_and_gains(moves)
    if not (losses and gains):
        return
    old, new = (np.array([move.route for move in side]) for side in (losses, gains))
    corridors = shapely.buffer(old, _ROUTE_M, cap_style="flat")
    lost, gained = shapely.STRtree(new).query(corridors, "intersects")
    shared = shapely.intersection(corridors[lost], new[gained])
    shared_m = shapely.length(shared)
    apart_m = shapely.distance(shapely.point_on_surface(shared), old[lost])
    is_other_feeder = [losses[i].feeder_id != gains[j].feeder_id for i, j in zip(lost, gained, strict=True)]
    matched = []
    for pair in np.lexsort((gained, lost, -shared_m, apart_m.round(1), is_other_feeder)):
        loss, gain = losses[lost[pair]], gains[gained[pair]]
        of_old, of_new = shared_m[pair] / old[lost[pair]].length, shared_m[pair] / new[gained[pair]].length
        gives, takes = min(of_old, 1) * loss.length_km, of_new * gain.length_km
        runs_along = max(of_old, of_new) > 0.5 or shared_m[pair] > 10 * _ROUTE_M
        if runs_along and (loss.is_whole or gain.is_whole) and loss.km > gives / 2 and gain.km > takes / 2:
            yield Passage(loss.segment_id, gain.segment_id, min(takes, gain.km))
            loss.gained_km, gain.gained_km = min(loss.gained_km + gives, 0), max(gain.gained_km - takes, 0)
            matched += [loss, gain]
    for move in matched:
        if move.km < _REMEASURED_SHARE * move.length_km:
            move.gained_km = 0.0


def _by_equal_length(moves: Sequence[Move]) -> Iterator[Passage]:
    """Renumbering, of however many segments."""
    for alike in _grouped((move for move in moves if move.is_whole), lambda move: round(move.km, 6)):
        for loss, gain in zip(*_losses_and_gains(alike), strict=False):
            yield from _pass([loss], [gain])


def _by_parts(moves: Sequence[Move]) -> Iterator[Passage]:
    """One id's loss that a few gains add up to, which is a split, or the other way round, which is a merger."""
    moves = [move for move in moves if move.gained_km]
    for size in range(1, len(moves)):
        for whole in moves:
            others = [move for move in moves if move.gained_km * whole.gained_km < 0]
            if math.comb(len(others), size) > _MOST_SUBSETS:
                return
            if parts := _best_parts(whole, combinations(others, size)):
                yield from _pass([whole], parts) if whole.gained_km < 0 else _pass(parts, [whole])


def _best_parts(whole: Move, subsets: Iterable[Sequence[Move]]) -> Sequence[Move]:
    def misfit(parts: Sequence[Move]) -> float:
        return abs(sum(part.km for part in parts) - whole.km)

    best = min((parts for parts in subsets if _some_id_came_or_went([whole, *parts])), key=misfit, default=())
    rounding_km = min(_ROUNDING_KM, _REMEASURED_SHARE * whole.km)
    return best if misfit(best) <= max(_SUM_SHARE * whole.km, rounding_km) else ()


def _by_total(moves: Sequence[Move]) -> Iterator[Passage]:
    losses, gains = _losses_and_gains(moves)
    lost_km, gained_km = (sum(move.km for move in side) for side in (losses, gains))
    if _some_id_came_or_went(losses + gains) and math.isclose(lost_km, gained_km, rel_tol=_TOTAL_SHARE):
        yield from _pass(losses, gains)


def _some_id_came_or_went(moves: Iterable[Move]) -> bool:
    """Lengths that are corrected in opposite directions are no succession."""
    return any(move.is_whole for move in moves)


def _pass(losses: Sequence[Move], gains: Sequence[Move]) -> list[Passage]:
    """Lay the losses end to end beside the gains, and pass each what lies beside it."""
    lost_km = sum(loss.km for loss in losses)
    old, new = (np.cumsum([0, *(move.km for move in side)]) for side in (losses, gains))
    new *= lost_km / new[-1]
    cuts = np.unique(np.concatenate([old, new]).round(9))
    middles = (cuts[:-1] + cuts[1:]) / 2
    passages = [
        Passage(losses[lost].segment_id, gains[gained].segment_id, km)
        for lost, gained, km in zip(
            old.searchsorted(middles) - 1, new.searchsorted(middles) - 1, np.diff(cuts).tolist(), strict=True
        )
    ]
    for move in (*losses, *gains):
        move.gained_km = 0.0
    return passages
