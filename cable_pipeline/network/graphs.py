"""Depth-first search, and sums along the forest that it finds. Vertices and edges are numbered from 0."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cable_pipeline.compiled import compiled
from cable_pipeline.hazards.models import Array

NOWHERE = -1


@dataclass(frozen=True)
class Forest:
    """A depth-first forest. Each edge outside it joins a vertex to one of that vertex's ancestors."""

    order: Array  # the vertices that were reached, each before those below it
    parent: Array  # by vertex; NOWHERE for a root, and for one that was not reached
    via: Array  # by vertex: the edge to its parent
    ends: tuple[Array, Array]  # by edge

    @cached_property
    def rank(self) -> Array:
        """Each vertex's place in `order`, or NOWHERE."""
        rank = np.full(len(self.parent), NOWHERE)
        rank[self.order] = np.arange(len(self.order))
        return rank

    @cached_property
    def children(self) -> Array:
        """The vertices that have a parent."""
        return np.flatnonzero(self.parent != NOWHERE)

    @cached_property
    def root(self) -> Array:
        return self.nearest(self.parent == NOWHERE)

    @cached_property
    def back_edges(self) -> tuple[Array, Array, Array]:
        """The edges that close a cycle, with the lower end and the upper end of each."""
        closes = self.rank[self.ends[0]] != NOWHERE
        closes[self.via[self.children]] = False
        edges = np.flatnonzero(closes)
        first, second = self.ends[0][edges], self.ends[1][edges]
        is_lower = self.rank[first] > self.rank[second]
        return edges, np.where(is_lower, first, second), np.where(is_lower, second, first)

    @cached_property
    def highest_reach(self) -> Array:
        """The least rank in each subtree or one back edge away from it: Tarjan's low point."""
        _, lower, upper = self.back_edges
        reach = self.rank.copy()
        np.minimum.at(reach, lower, self.rank[upper])
        return _least_below(self.order, self.parent, reach)

    def on_cycles(self) -> Array:
        """For each edge, whether it lies on a cycle."""
        result = np.zeros(len(self.ends[0]), bool)
        result[self.back_edges[0]] = True
        result[self.via[self.children]] = self.highest_reach[self.children] < self.rank[self.children]
        return result

    def sum_below(self, values: Array) -> Array:
        """Over each vertex's subtree."""
        return _sum_below(self.order, self.parent, values.astype(float))

    def sum_above(self, values: Array) -> Array:
        """Over each vertex's path to its root."""
        return _sum_above(self.order, self.parent, values.astype(float))

    def nearest(self, is_marked: Array) -> Array:
        """The first marked vertex on each vertex's path to its root, or else that root."""
        return _nearest(self.order, self.parent, is_marked)


def search(vertices: int, first: Array, second: Array, roots: Array) -> Forest:
    """Follow the edges either way, from each of `roots` in turn that has not been reached."""
    first, second = first.astype(np.int64), second.astype(np.int64)
    start, ends = listed_by(np.concatenate([first, second]), vertices)
    order, parent, via = _depth_first(start, ends % max(len(first), 1), first, second, roots.astype(np.int64))
    return Forest(order, parent, via, (first, second))


@compiled
def listed_by(keys: Array, count: int) -> tuple[Array, Array]:
    """A counting sort: the positions of key k are `positions[start[k] : start[k + 1]]`. Gives start and positions."""
    start = np.zeros(count + 1, np.int64)
    for key in keys:
        start[key + 1] += 1
    for key in range(count):
        start[key + 1] += start[key]
    positions, free = np.empty(len(keys), np.int64), start.copy()
    for position, key in enumerate(keys):
        positions[free[key]] = position
        free[key] += 1
    return start, positions


@compiled
def _depth_first(start: Array, edges: Array, first: Array, second: Array, roots: Array) -> tuple[Array, Array, Array]:
    vertices = len(start) - 1
    order, parent, via = np.empty(vertices, np.int64), np.full(vertices, NOWHERE), np.full(vertices, NOWHERE)
    is_reached, untried, found = np.zeros(vertices, np.bool_), start.copy(), 0
    for root in roots:
        vertex = NOWHERE if is_reached[root] else root
        while vertex != NOWHERE:
            if not is_reached[vertex]:
                is_reached[vertex], order[found] = True, vertex
                found += 1
            if untried[vertex] == start[vertex + 1]:
                vertex = parent[vertex]
                continue
            edge = edges[untried[vertex]]
            untried[vertex] += 1
            other = first[edge] + second[edge] - vertex
            if not is_reached[other]:
                parent[other], via[other] = vertex, edge
                vertex = other
    return order[:found], parent, via


@compiled
def _sum_below(order: Array, parent: Array, values: Array) -> Array:
    for vertex in order[::-1]:
        if parent[vertex] != NOWHERE:
            values[parent[vertex]] += values[vertex]
    return values


@compiled
def _least_below(order: Array, parent: Array, values: Array) -> Array:
    for vertex in order[::-1]:
        if parent[vertex] != NOWHERE:
            values[parent[vertex]] = min(values[parent[vertex]], values[vertex])
    return values


@compiled
def _sum_above(order: Array, parent: Array, values: Array) -> Array:
    for vertex in order:
        if parent[vertex] != NOWHERE:
            values[vertex] += values[parent[vertex]]
    return values


@compiled
def _nearest(order: Array, parent: Array, is_marked: Array) -> Array:
    nearest = np.arange(len(parent))
    for vertex in order:
        if parent[vertex] != NOWHERE and not is_marked[vertex]:
            nearest[vertex] = nearest[parent[vertex]]
    return nearest
