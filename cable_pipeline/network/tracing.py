"""Who loses supply when a segment of a radially run network fails, and for how long.

1. The nearest breaker or fuse towards the source opens, and all that lies beyond it is interrupted.
2. The fault's zone is all that can be reached from the segment without passing a device.
3. A load is switched back if a source reaches it without crossing the zone, with the open points closed. The others
   wait for the repair.

The first is a sum over a subtree. The third is a sum over what a cut vertex cuts off, in the graph of zones and open
points, so one depth-first search answers it for every fault. Back-feed is taken to have no limit of capacity.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.network.feeders import ISLAND, SOUND, Feeders
from cable_pipeline.network.graphs import NOWHERE, Forest, search

DEVICES = ("none", "switch", "fuse", "breaker")
UNSTATED = -1
NO_DEVICE, SWITCH, FUSE, BREAKER = range(len(DEVICES))
_MINUTES_A_YEAR = 365.25 * 24 * 60


@dataclass(frozen=True)
class NetworkModel:
    """By segment. Nodes and feeders are numbered from 0, and a device by its place in DEVICES, or UNSTATED."""

    from_node: Array
    to_node: Array
    feeder: Array
    is_open: Array
    device: Array
    far_device: Array


@dataclass(frozen=True)
class Restoration:
    switching_minutes: float
    repair_minutes: float


class Trace:
    """The network as it is run, as one tree. Its vertices are the segments, the feeders' points, the nodes that only
    open segments touch, and last the source of all.

    A *load* is any amount by segment that is supplied at the segment's to node, such as customers or kW.
    """

    def __init__(self, model: NetworkModel) -> None:
        self.model, self._segments = model, len(model.feeder)
        self._closed, self._open = np.flatnonzero(~model.is_open), np.flatnonzero(model.is_open)
        closed = self._closed
        self._feeders = Feeders(
            model.from_node[closed], model.to_node[closed], model.feeder[closed], model.device[closed] == BREAKER
        )
        self._number_nodes()
        parent, device = np.full(self._source + 1, NOWHERE), np.full(self._source + 1, NO_DEVICE)
        self._hang_closed_segments(parent, device)
        self._far_ends = self._hang_open_segments(parent, device)
        hung = np.flatnonzero(parent != NOWHERE)
        self._tree = search(len(parent), hung, parent[hung], np.array([self._source]))
        self._protection = self._tree.nearest(device >= FUSE)
        self._find_zones(device != NO_DEVICE)

    @cached_property
    def flaws(self) -> Array:
        """By segment, as `Feeders.flaws` gives them. Feeders that are fed only by one another are islands too."""
        flaws = np.full(self._segments, SOUND)
        flaws[self._closed] = self._feeders.flaws()
        flaws[(flaws == SOUND) & ~self.model.is_open & (self._tree.rank[: self._segments] == NOWHERE)] = ISLAND
        return flaws

    @cached_property
    def is_traced(self) -> Array:
        """By segment: its feeder has no flaw."""
        return (np.bincount(self.model.feeder, self.flaws != SOUND) == 0)[self.model.feeder]

    @property
    def leads_nowhere(self) -> Array:
        """The open segments with an end that no other segment touches, and so no back-feed to give."""
        model = self.model
        is_loose = np.bincount(np.r_[model.from_node, model.to_node]) == 1
        return np.flatnonzero(model.is_open & (is_loose[model.from_node] | is_loose[model.to_node]))

    def interrupted(self, load: Array) -> Array:
        """By failed segment, the load that loses supply."""
        return self._tree.sum_below(self._at_vertices(load))[self._protection[: self._segments]]

    def awaiting_repair(self, load: Array) -> Array:
        """By failed segment, the part of that which no switching brings back."""
        return self._cut_off(load)[self._zone[: self._segments]]

    def load_minutes(self, load: Array, times: Restoration) -> Array:
        """By failed segment, the sum of each load times its minutes without supply."""
        longer = times.repair_minutes - times.switching_minutes
        return self.interrupted(load) * times.switching_minutes + self.awaiting_repair(load) * longer

    def second_fault_minutes(self, load: Array, failure_rate: Array, times: Restoration) -> Array:
        """By failed segment, the further load minutes to expect because its ring is opened until the repair.

        A second fault on the ring, t minutes before that repair ends, strands the load between the two faults for
        t minutes instead of the switching time. With failure rates by year, the expected excess is

            (repair - switching)^2 / 2 * sum over the ring's other zones of rate * load between
        """
        rate = np.bincount(self._zone[: self._segments], failure_rate, len(self._zones.parent)) / _MINUTES_A_YEAR
        zones, ring = self._rings
        stranded = np.zeros(len(rate))
        loads = self._cut_off(load)[zones]
        stranded[zones] = _load_between(ring, rate[zones], loads)
        stranded[zones[::-1]] += _load_between(ring[::-1], rate[zones[::-1]], loads[::-1])
        return stranded[self._zone[: self._segments]] * (times.repair_minutes - times.switching_minutes) ** 2 / 2

    def _number_nodes(self) -> None:
        """Give each node the vertex through which it is supplied."""
        model, feeders = self.model, self._feeders
        is_closed = np.zeros(int(max(model.from_node.max(), model.to_node.max())) + 1, bool)
        is_closed[feeders.node_of_point] = True
        loose, first_loose = np.flatnonzero(~is_closed), self._segments + len(feeders.node_of_point)
        self._source = first_loose + len(loose)
        self._vertex_of_node = np.full(len(is_closed), self._source)
        fed = np.flatnonzero(feeders.supplying_point != NOWHERE)
        self._vertex_of_node[fed] = self._segments + feeders.supplying_point[fed]
        self._vertex_of_node[loose] = first_loose + np.arange(len(loose))

    def _hang_closed_segments(self, parent: Array, device: Array) -> None:
        """A feeder with no device stated has a switch at each end of each segment. Each has a breaker at its source."""
        model, closed, feeders, first_point = self.model, self._closed, self._feeders, self._segments
        is_stated = (model.device != UNSTATED) | (model.far_device != UNSTATED)
        has_devices = np.bincount(model.feeder, is_stated & ~model.is_open) > 0
        usual = np.where(has_devices[feeders.feeder], NO_DEVICE, SWITCH)
        near, far = (np.where(own[closed] == UNSTATED, usual, own[closed]) for own in (model.device, model.far_device))
        parent[closed], device[closed] = first_point + feeders.from_point, near

        fed = feeders.forest.children
        edges = feeders.forest.via[fed]
        parent[closed[edges]] = first_point + feeders.forest.parent[fed]
        parent[first_point + fed], device[first_point + fed] = closed[edges], far[edges]

        heads = np.flatnonzero(feeders.forest.parent == NOWHERE)
        supply = self._vertex_of_node[feeders.node_of_point[heads]]
        needs_breaker = (supply == self._source) | ~has_devices[feeders.feeder_of_point[heads]]
        parent[first_point + heads], device[first_point + heads] = supply, np.where(needs_breaker, BREAKER, NO_DEVICE)

    def _hang_open_segments(self, parent: Array, device: Array) -> Array:
        """An open segment is live from its from end, unless its only device is there. Gives the other end's vertex."""
        model, links = self.model, self._open
        near, far = model.device[links], model.far_device[links]
        start, end = self._vertex_of_node[model.from_node[links]], self._vertex_of_node[model.to_node[links]]
        is_turned = (near > NO_DEVICE) & (far == NO_DEVICE)
        parent[links] = np.where(is_turned, end, start)
        device[links] = np.where(is_turned, NO_DEVICE, np.where(near == UNSTATED, SWITCH, near))
        device[links[parent[links] == self._source]] = BREAKER
        return np.where(is_turned, start, end)

    def _find_zones(self, has_device_above: Array) -> None:
        tree = self._tree
        is_top = has_device_above | (tree.parent == NOWHERE)
        self._zone = (np.cumsum(is_top) - 1)[tree.nearest(is_top)]
        tops = np.flatnonzero(is_top & (tree.parent != NOWHERE))
        dead_links = self._open[tree.parent[self._open] == NOWHERE]
        dead_ends = [self._vertex_of_node[nodes[dead_links]] for nodes in (self.model.from_node, self.model.to_node)]
        first = np.concatenate([tops, self._open, dead_links, dead_links])
        second = np.concatenate([tree.parent[tops], self._far_ends, *dead_ends])
        self._zones: Forest = search(int(is_top.sum()), self._zone[first], self._zone[second], self._zone[-1:])

    def _at_vertices(self, load: Array) -> Array:
        return np.bincount(self._load_points, load, self._source + 1) * (self._tree.rank != NOWHERE)

    @cached_property
    def _load_points(self) -> Array:
        vertex = self._vertex_of_node[self.model.to_node]
        vertex[self._closed] = self._segments + self._feeders.to_point
        return vertex

    @cached_property
    def _hangs_on_parent(self) -> Array:
        """The zones that no source reaches but through the zone above them."""
        zones, below = self._zones, self._zones.children
        return below[zones.highest_reach[below] >= zones.rank[zones.parent[below]]]

    def _cut_off(self, load: Array) -> Array:
        """By zone, the load that no source reaches without crossing it."""
        zones, hanging = self._zones, self._hangs_on_parent
        own = np.bincount(self._zone, self._at_vertices(load), len(zones.parent))
        return own + np.bincount(zones.parent[hanging], zones.sum_below(own)[hanging], len(own))

    @cached_property
    def _rings(self) -> tuple[Array, Array]:
        """The zones that are fed from exactly two sides, in order along each ring, and the number of each one's ring.

        A ring ends at a source, or at a zone with a third way to one. The search passes along each without a break.
        """
        zones = self._zones
        starts_block = np.zeros(len(zones.parent), bool)
        starts_block[self._hangs_on_parent] = True
        block = zones.nearest(starts_block)  # the biconnected component of the edge to each zone's parent
        _, lower, upper = zones.back_edges
        lower, upper = (
            np.r_[zones.children, lower[lower != upper]],
            np.r_[zones.parent[zones.children], upper[lower != upper]],
        )
        ways = np.bincount(np.r_[lower, upper[block[upper] == block[lower]]], minlength=len(block))
        on_ring = ways == 2
        goes_on = on_ring[zones.parent] & ~starts_block
        members = zones.order[on_ring[zones.order]]
        ring = zones.nearest(~goes_on)[members]
        in_turn = np.argsort(ring, kind="stable")
        return members[in_turn], ring[in_turn]


def _load_between(ring: Array, rate: Array, load: Array) -> Array:
    """For each zone, the sum over the earlier zones of its ring of their rate times the load between the two."""
    first = np.maximum.accumulate(np.where(np.diff(ring, prepend=NOWHERE) != 0, np.arange(len(ring)), 0))

    def before(values: Array) -> Array:
        total = np.cumsum(values) - values
        return np.maximum(total - total[first], 0)

    return before(load * before(rate))
