"""The best projects at given prices, by dynamic programming over a spanning forest of segments and nodes.

From the leaves up, each segment's subtree is valued for each option of that segment. Its *gain* from an option is what
the subtree gains if that option's fee is paid elsewhere. At a node, the segments below take up the option of the one
above, or share a new project. With two below, that choice is exact. With more it is a facility location problem, so the
way up takes Erlenkotter's dual ascent bound, and the way down opens projects greedily. The total is then a bound.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from cable_pipeline.bundling.menu import JOB_COUNT, NO_JOB, Charges, Menu, fill_net_values
from cable_pipeline.compiled import compiled
from cable_pipeline.hazards.models import Array
from cable_pipeline.network.graphs import listed_by, search
from cable_pipeline.network.touches import Touches


class Tree(NamedTuple):
    """Below segment s are the nodes `nodes[start[s] : start[s + 1]]`, and below a node its `segments` likewise."""

    order: Array  # the segments, each before those below it
    start: Array
    nodes: Array
    node_start: Array
    segments: Array
    cuts: Array  # by segment: how many of its nodes it is parted from, to break a ring
    root: Array  # by segment

    def around(self, is_marked: Array) -> "Tree":
        """Only the trees of the forest that hold a marked segment. The other segments then get no job."""
        is_kept = np.zeros(len(self.root), bool)
        is_kept[self.root[is_marked]] = True
        return self._replace(order=self.order[is_kept[self.root[self.order]]])


@dataclass(frozen=True)
class Stretches:
    """By segment."""

    option: Array
    leader: Array  # the segment that pays its project's fee
    value: float  # no choice of options is worth more

    @property
    def pays_fee(self) -> Array:
        return self.leader == np.arange(len(self.leader))


def spanning_tree(touches: Touches, appeal: Array) -> Tree:
    """Each ring is broken at its segment of least appeal."""
    size, nodes = touches.size, len(touches.node_start) - 1
    forest = touches.forest()
    if len(forest.back_edges[0]):
        weights = 1 + (appeal.max() - appeal)[touches.owners] / (np.ptp(appeal) or 1)
        ends = (touches.owners.astype(np.int32), (size + touches.nodes).astype(np.int32))
        kept = minimum_spanning_tree(sparse.csr_array((weights, ends), shape=(size + nodes,) * 2)).tocoo()
        forest = search(size + nodes, kept.row, kept.col, np.arange(size))
    below = forest.children[forest.children < size]
    start, by_owner = listed_by(forest.parent[size:], size)
    node_start, by_node = listed_by(forest.parent[below] - size, nodes)
    cuts = np.diff(touches.start) - np.diff(start) - np.bincount(below, minlength=size)
    return Tree(
        forest.order[forest.order < size], start, by_owner, node_start, below[by_node], cuts, forest.root[:size]
    )


def best_stretches(
    menu: Menu, tree: Tree, charges: Charges, most_km: float, first_year: int = 0, *, mend_rings: bool = False
) -> Stretches:
    """Options before `first_year` are closed. `mend_rings` waives a fee at each cut, to bound rings too."""
    first = first_year * JOB_COUNT
    gains = np.empty((len(menu.forced), menu.saving.shape[1]))
    fill_net_values(menu, charges, most_km, tree.order, first_year, gains)
    fees = np.repeat(charges.fee, JOB_COUNT, axis=1)
    if mend_rings:
        cut = np.flatnonzero(tree.cuts)
        gains[cut] += (tree.cuts * menu.weight)[cut, None] * fees[menu.area[cut]]
    option, value = _up(tree, gains, fees, menu.area, menu.weight, menu.forced >= first, first)
    return Stretches(option, _down(tree, gains, fees, menu.area, menu.weight, option, first), value)


@compiled
def _up(
    tree: Tree, gains: Array, fees: Array, area: Array, weight: Array, is_forced: Array, first: int
) -> tuple[Array, float]:
    """Turn net values into gains. Gives each segment's best option if it must pay its own fee, and the total value."""
    order, start, nodes, node_start, segments = tree[:5]
    options = gains.shape[1]
    alone, total, fee = np.full(len(area), NO_JOB), 0.0, np.empty(options)
    for segment in order[::-1]:
        for option in range(first, options):
            fee[option] = fees[area[segment], option] * weight[segment]
        for at in range(start[segment], start[segment + 1]):
            low, high = node_start[nodes[at]], node_start[nodes[at] + 1]
            if high - low == 1:
                for option in range(first, options):
                    gains[segment, option] += gains[segments[low], option]
            elif high - low == 2:
                total += _add_fork(gains, segment, segments[low], segments[low + 1], fee, first)
            elif high > low:
                total += _add_hub(gains, segment, segments[low:high], fee, first)
        best = -np.inf if is_forced[segment] else 0.0
        for option in range(first, options):
            if gains[segment, option] - fee[option] > best:
                best, alone[segment] = gains[segment, option] - fee[option], option
        for option in range(first, options):
            gains[segment, option] = max(gains[segment, option] - best, 0.0)
        total += best
    return alone, total


@compiled
def _add_fork(gains: Array, above: int, left: int, right: int, fee: Array, first: int) -> float:
    """Gives what the two below gain by a project of their own, and credits the segment above with any more."""
    shared = 0.0
    for option in range(first, len(fee)):
        shared = max(shared, gains[left, option] + gains[right, option] - fee[option])
    for option in range(first, len(fee)):
        gains[above, option] += max(gains[left, option] + gains[right, option] - shared, 0.0)
    return shared


@compiled
def _add_hub(gains: Array, above: int, below: Array, fee: Array, first: int) -> float:
    """The same for many, as a bound: each keeps a rent, such that what they gain beyond it pays for no project."""
    rent, unpaid = np.zeros(len(below)), fee.copy()
    for at, segment in enumerate(below):
        for option in range(first, len(fee)):
            rent[at] = max(rent[at], gains[segment, option])
    is_falling = True
    while is_falling:
        is_falling = False
        for at, segment in enumerate(below):
            lower = 0.0
            for option in range(first, len(fee)):
                gain = gains[segment, option]
                lower = max(lower, rent[at] - unpaid[option] if gain >= rent[at] else gain)
            if lower < rent[at] * (1 - 1e-12):
                for option in range(first, len(fee)):
                    if gains[segment, option] >= rent[at]:
                        unpaid[option] -= rent[at] - lower
                rent[at], is_falling = lower, True
    for option in range(first, len(fee)):
        gains[above, option] += fee[option] - unpaid[option]
    return rent.sum()


@compiled
def _down(tree: Tree, gains: Array, fees: Array, area: Array, weight: Array, chosen: Array, first: int) -> Array:
    """Change `chosen` wherever joining a project gains. Gives each segment's leader."""
    order, start, nodes, node_start, segments = tree[:5]
    leader, gained = np.arange(len(area)), np.zeros(len(area))
    for segment in order:
        for at in range(start[segment], start[segment + 1]):
            low, high = node_start[nodes[at]], node_start[nodes[at] + 1]
            option, head = chosen[segment], leader[segment]
            for _ in range(high - low):
                for place in range(low, high):
                    other = segments[place]
                    if option != NO_JOB and gains[other, option] > gained[other]:
                        chosen[other], gained[other], leader[other] = option, gains[other, option], head
                if high - low == 1:
                    break
                option = _best_to_open(gains, gained, segments[low:high], fees[area[segment]], weight[segment], first)
                if option == NO_JOB:
                    break
                head = segments[low]
                for other in segments[low:high]:
                    if gains[other, option] - gained[other] > gains[head, option] - gained[head]:
                        head = other
    return leader


@compiled
def _best_to_open(gains: Array, gained: Array, below: Array, fees: Array, weight: float, first: int) -> int:
    best, opened = 0.0, NO_JOB
    for option in range(first, len(fees)):
        net = -fees[option] * weight * (1 + 1e-9)
        for segment in below:
            net += max(gains[segment, option] - gained[segment], 0.0)
        if net > best:
            best, opened = net, option
    return opened
