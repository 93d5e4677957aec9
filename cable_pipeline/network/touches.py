"""Which segments touch: those that have a node in common."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from cable_pipeline.hazards.grouping import group
from cable_pipeline.hazards.models import Array
from cable_pipeline.network.graphs import Forest, listed_by, search


class Touches(NamedTuple):
    """The nodes of segment s are `nodes[start[s] : start[s + 1]]`, and `segments` is cut by `node_start` likewise."""

    start: Array
    nodes: Array
    node_start: Array
    segments: Array

    @property
    def size(self) -> int:
        return len(self.start) - 1

    @property
    def owners(self) -> Array:
        """The segment of each entry of `nodes`."""
        return np.repeat(np.arange(self.size), np.diff(self.start))

    def only(self, rows: Array) -> "Touches":
        """Among these segments, numbered in this order."""
        place = np.full(self.size, -1)
        place[rows] = np.arange(len(rows))
        owners = place[self.owners]
        return touching(len(rows), owners[owners >= 0], self.nodes[owners >= 0])

    def within(self, part: Array) -> "Touches":
        """Between segments of the same part."""
        return touching(self.size, self.owners, group(self.nodes, part[self.owners])[0])

    def near(self, is_marked: Array, steps: int) -> Array:
        """By segment: it is marked, or so many steps from one that is."""
        owners, result = self.owners, is_marked.copy()
        for _ in range(steps):
            is_reached = np.zeros(len(self.node_start), bool)
            is_reached[self.nodes[result[owners]]] = True
            result[owners[is_reached[self.nodes]]] = True
        return result

    def forest(self) -> Forest:
        """Over the segments and then the nodes, with segments as roots."""
        return search(self.size + len(self.node_start) - 1, self.owners, self.size + self.nodes, np.arange(self.size))


def touching(size: int, segments: Array, nodes: Array) -> Touches:
    """From pairs of a segment and one of its nodes. A node that joins nothing is left out."""
    is_shared = np.bincount(nodes) > 1
    segments, nodes = segments[is_shared[nodes]], (np.cumsum(is_shared) - 1)[nodes[is_shared[nodes]]]
    start, by_segment = listed_by(segments, size)
    node_start, by_node = listed_by(nodes, int(is_shared.sum()))
    return Touches(start, nodes[by_segment], node_start, segments[by_node])


def meeting_points(points: Array, reach: float) -> Array:
    """A node for each of these points. Those within reach of one another share theirs."""
    distinct, node = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    tree = KDTree(np.column_stack([distinct.real, distinct.imag]), balanced_tree=False, compact_nodes=False)
    first, second = tree.query_pairs(reach, output_type="ndarray").T
    links = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(len(distinct),) * 2)
    return connected_components(links, directed=False)[1][node].astype(np.int64)


def loops_and_islands(touches: Touches, feeder: Array) -> tuple[Array, Array]:
    """By segment: it lies on a loop within its feeder; it is apart from its feeder's largest piece.

    A segment of no known feeder, numbered -1, may well lie on a ring. It is an island only if it touches nothing.
    """
    within = touches.within(feeder)
    forest, is_known = within.forest(), feeder >= 0
    on_loop = np.bincount(within.owners, forest.on_cycles(), touches.size) > 0
    piece = forest.root[: touches.size]
    by_size = np.argsort(np.bincount(piece)[piece], kind="stable")
    largest = np.zeros(feeder.max(initial=0) + 2, int)
    largest[feeder[by_size]] = piece[by_size]
    return on_loop & is_known, np.where(is_known, piece != largest[feeder], np.diff(touches.start) == 0)
