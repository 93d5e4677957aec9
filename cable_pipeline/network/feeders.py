"""How each feeder runs from its source, and what keeps it from being one tree that runs away from there.

Each feeder is searched alone, so that a flaw in one cannot turn the segments of another. A *point* is a node as one
feeder sees it: a substation's bus is a point of each feeder that leaves it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cable_pipeline.hazards.grouping import group
from cable_pipeline.hazards.models import Array
from cable_pipeline.network.graphs import NOWHERE, Forest, search

FLAWS = ("loop", "island", "reversed")
SOUND = -1
LOOP, ISLAND, REVERSED = range(len(FLAWS))


@dataclass(frozen=True)
class Feeders:
    """The closed segments, by segment. Nodes and feeders are numbered from 0."""

    from_node: Array
    to_node: Array
    feeder: Array
    has_breaker: Array  # at its from end

    @cached_property
    def _points(self) -> tuple[Array, Array]:
        return group(np.r_[self.from_node, self.to_node], np.tile(self.feeder, 2))

    @property
    def from_point(self) -> Array:
        return self._points[0][: len(self.feeder)]

    @property
    def to_point(self) -> Array:
        return self._points[0][len(self.feeder) :]

    @cached_property
    def node_of_point(self) -> Array:
        return np.r_[self.from_node, self.to_node][self._points[1]]

    @cached_property
    def feeder_of_point(self) -> Array:
        return np.tile(self.feeder, 2)[self._points[1]]

    @cached_property
    def forest(self) -> Forest:
        """Over the points. Each connected piece of a feeder has its likeliest source as root."""
        points = len(self.node_of_point)
        forest = search(points, self.from_point, self.to_point, np.r_[np.flatnonzero(self._may_be_source), :points])
        along = np.zeros(points)
        along[forest.children] = np.where(self.to_point[forest.via[forest.children]] == forest.children, 1, -1)
        if along.min(initial=0) >= 0:
            return forest
        turned = forest.sum_above(along)  # how many more segments would be reversed if this point were the root
        likeliest = np.lexsort((turned, ~self._starts_at_breaker, ~self._is_shared, ~self._may_be_source))
        return search(points, self.from_point, self.to_point, likeliest)

    @cached_property
    def supplying_point(self) -> Array:
        """By node, the point through which it is fed; NOWHERE for a source. A feeder's dead end counts last."""
        supplying = np.full(int(self.node_of_point.max(initial=-1)) + 1, NOWHERE)
        fed = self.forest.children
        for points in (fed, fed[self._leaving[fed] > 0]):
            supplying[self.node_of_point[points]] = points
        return supplying

    def flaws(self) -> Array:
        """By segment, its place in FLAWS, or SOUND. Every segment of a loop or an island is marked."""
        forest, flaw = self.forest, np.full(len(self.feeder), SOUND)
        edges = forest.via[forest.children]
        flaw[edges[self.to_point[edges] != forest.children]] = REVERSED
        flaw[self._is_island()[forest.root[self.from_point]]] = ISLAND
        flaw[forest.on_cycles()] = LOOP
        flaw[self._closed_ties()] = LOOP
        return flaw

    @cached_property
    def _entering(self) -> Array:
        return np.bincount(self.to_point, minlength=len(self.node_of_point))

    @cached_property
    def _leaving(self) -> Array:
        return np.bincount(self.from_point, minlength=len(self.node_of_point))

    @cached_property
    def _is_shared(self) -> Array:
        return np.bincount(self.node_of_point)[self.node_of_point] > 1

    @cached_property
    def _starts_at_breaker(self) -> Array:
        return np.bincount(self.from_point, self.has_breaker, len(self.node_of_point)) > 0

    @cached_property
    def _may_be_source(self) -> Array:
        """No segment enters it; or it is another feeder's source, and what enters it looks like a reversed head."""
        is_unfed = self._entering == 0
        is_bus = np.bincount(self.node_of_point, is_unfed)[self.node_of_point] > 0
        is_false_source = is_unfed & ~self._is_shared & (self._leaving > 1)
        result = is_unfed.copy()
        result[self.to_point[is_false_source[self.from_point] & is_bus[self.to_point]]] = True
        return result

    def _is_island(self) -> Array:
        """By root. A piece is supplied if it starts at a breaker or at another feeder; failing any, the largest is."""
        roots = np.flatnonzero(self.forest.parent == NOWHERE)
        is_supplied = self._is_shared | self._starts_at_breaker
        size = np.bincount(self.forest.root, minlength=len(is_supplied))
        roots = roots[np.lexsort((-size[roots], ~is_supplied[roots]))]
        is_supplied[roots[np.unique(self.feeder_of_point[roots], return_index=True)[1]]] = True
        return ~is_supplied

    def _closed_ties(self) -> Array:
        """The segments that feed a node of another feeder. One that ends there is at fault before one that goes on."""
        fed = self.forest.children
        node, goes_on = self.node_of_point[fed], self._leaving[fed] > 0
        is_rightful = goes_on & (np.bincount(node, goes_on)[node] == 1)
        return self.forest.via[fed[(np.bincount(node)[node] > 1) & ~is_rightful]]
