import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cable_pipeline.network.feeders import FLAWS, SOUND
from cable_pipeline.network.tracing import BREAKER, FUSE, NO_DEVICE, SWITCH, UNSTATED, NetworkModel, Restoration, Trace

TIMES = Restoration(60, 600)


def random_network(seed, feeders=3, ties=None, sources=None):
    """Trees that leave one or two buses through a breaker, with any devices, and open links between any two nodes."""
    draw = np.random.default_rng(seed)
    nodes = sources = sources or draw.integers(1, 3)
    rows = []
    for feeder in range(feeders):
        own = []
        for _ in range(draw.integers(3, 9)):
            devices = draw.choice([NO_DEVICE, SWITCH, FUSE, BREAKER], 2, p=[0.45, 0.35, 0.15, 0.05])
            start, near = (draw.choice(own), devices[0]) if own else (draw.integers(sources), BREAKER)
            rows.append((start, nodes, feeder, False, near, devices[1]))
            own.append(nodes)
            nodes += 1
    customers = draw.integers(0, 50, len(rows)).astype(float)
    for _ in range(draw.integers(0, 6) if ties is None else ties):
        near = draw.choice([NO_DEVICE, SWITCH])
        rows.append((draw.integers(sources, nodes), draw.integers(nodes), 0, True, near, SWITCH))
    return NetworkModel(*map(np.array, zip(*rows, strict=True))), np.r_[customers, np.zeros(len(rows) - len(customers))]


class BruteForce:
    """The three rules, each as a plain search over nodes and segments."""

    def __init__(self, model, customers):
        self.model, self.customers = model, customers
        self.sources = {("node", n) for n in set(model.from_node) - set(model.to_node[~model.is_open])}
        self.joints = [
            (("segment", s), ("node", nodes[s]), devices[s], is_far and model.is_open[s])
            for nodes, devices, is_far in (
                (model.from_node, model.device, False),
                (model.to_node, model.far_device, True),
            )
            for s in range(len(model.feeder))
        ]

    def reached(self, starts, joints, barred=frozenset()):
        found, size = set(starts), 0
        while len(found) > size:
            size = len(found)
            found |= {b for one, other, *_ in joints for a, b in ((one, other), (other, one)) if a in found} - barred
        return found

    def without_supply(self, joints, barred=frozenset()):
        live = self.reached(self.sources, joints, barred)
        return sum(c for c, node in zip(self.customers, self.model.to_node, strict=True) if ("node", node) not in live)

    def zone(self, segment):
        return self.reached([("segment", segment)], [joint for joint in self.joints if joint[2] == NO_DEVICE])

    def interrupted(self, segment):
        """The nearest breaker or fuse that clears the fault interrupts fewest."""
        closed = [joint for joint in self.joints if not joint[3]]
        opened = ([other for other in closed if other is not joint] for joint in closed if joint[2] >= FUSE)
        return min(
            self.without_supply(rest) for rest in opened if ("segment", segment) not in self.reached(self.sources, rest)
        )

    def awaiting_repair(self, *segments):
        return self.without_supply(self.joints, set().union(*map(self.zone, segments)))


@given(st.integers(0, 10**6))
@settings(max_examples=80)
def test_trace_equals_a_brute_force_search(seed):
    model, customers = random_network(seed)
    trace, slow, segments = Trace(model), BruteForce(model, customers), range(len(customers))
    assert trace.is_traced.all()
    assert trace.interrupted(customers).tolist() == [slow.interrupted(s) for s in segments]
    assert trace.awaiting_repair(customers).tolist() == [slow.awaiting_repair(s) for s in segments]


def stranded_by_pairs(model, customers, rate):
    """By first fault: the rate of each second one, times those whom both cut off and neither does alone."""
    slow, result = BruteForce(model, customers), np.zeros(len(rate))
    zones = [slow.zone(s) for s in range(len(rate))]
    dark = [{("node", n) for n in model.to_node} - slow.reached(slow.sources, slow.joints, zone) for zone in zones]
    for a, b in itertools.combinations(range(len(rate)), 2):
        live = slow.reached(slow.sources, slow.joints, zones[a] | zones[b]) | dark[a] | dark[b]
        lost = sum(c for c, node in zip(customers, model.to_node, strict=True) if ("node", node) not in live)
        result[[a, b]] += lost * rate[[b, a]]
    return result * (600 - 60) ** 2 / 2 / (365.25 * 1440)


@given(st.integers(0, 10**6), st.integers(0, 4))
@settings(max_examples=30)
def test_second_fault_equals_a_search_over_pairs_on_a_ring_and_never_exceeds_it_in_a_mesh(seed, ties):
    model, customers = random_network(seed, feeders=2, ties=ties)
    rate = np.random.default_rng(seed).random(len(customers))
    found, exact = Trace(model).second_fault_minutes(customers, rate, TIMES), stranded_by_pairs(model, customers, rate)
    assert np.all(found <= exact + 1e-9)
    if ties <= 1:
        assert found == pytest.approx(exact)


def chain(*pairs, feeder=0, is_open=()):
    starts, ends = np.array(pairs).T
    unstated = np.full(len(pairs), UNSTATED)
    opened = np.isin(np.arange(len(pairs)), is_open)
    return NetworkModel(starts, ends, np.broadcast_to(feeder, len(pairs)), opened, unstated, unstated)


def test_without_devices_a_feeder_has_a_breaker_and_each_segment_two_switches():
    pairs, customers = [(0, 1), (1, 2), (2, 3), (0, 4), (3, 4)], np.array([1.0, 10, 100, 1000, 0])
    ring = Trace(chain(*pairs, feeder=[0, 0, 0, 1, 0], is_open=[4]))
    assert ring.interrupted(customers).tolist() == [111, 111, 111, 1000, 111]
    assert not ring.awaiting_repair(customers).any()
    spur = Trace(chain(*pairs[:3]))
    assert spur.load_minutes(customers[:3], TIMES).tolist() == [111 * 600, 60 + 110 * 600, 11 * 60 + 100 * 600]


def test_a_fault_interrupts_the_feeders_that_hang_on_its_own():
    trace = Trace(chain((0, 1), (1, 2), (2, 3), (3, 4), feeder=[0, 0, 1, 1]))
    assert trace.interrupted(np.array([1.0, 10, 100, 1000])).tolist() == [1111, 1111, 1100, 1100]


def test_back_feed_passes_along_open_links_in_a_row():
    trace = Trace(chain((0, 1), (0, 2), (1, 3), (3, 2), (2, 4), feeder=[0, 1, 0, 1, 1], is_open=[2, 3, 4]))
    assert not trace.awaiting_repair(np.array([1.0, 10, 0, 0, 0])).any()
    assert trace.leads_nowhere.tolist() == [4]


def spoiled(model, flaw, segment):
    """The model with a flaw at this segment of the first feeder."""
    start, end, is_open = model.from_node.copy(), model.to_node.copy(), model.is_open.copy()
    if flaw == "reversed":
        start[segment], end[segment] = end[segment], start[segment]
    elif flaw == "island":
        start[segment] = end.max() + 1
    else:
        start[-1], end[-1], is_open[-1] = end[0], end[segment], False
    return replace(model, from_node=start, to_node=end, is_open=is_open)


@given(st.integers(0, 10**6), st.sampled_from(FLAWS), st.integers(0, 2))
def test_a_flaw_is_named_and_spoils_only_its_own_feeder(seed, flaw, segment):
    model, customers = random_network(seed, ties=3, sources=1)
    segment = segment if flaw == "reversed" else max(segment, 1)
    model.device[segment] = SWITCH if segment else BREAKER
    model.from_node[-1], model.to_node[-1] = model.to_node[:2]  # so that no other feeder leans on the last link
    sound, flawed = Trace(model), Trace(spoiled(model, flaw, segment))
    others = (model.feeder > 0) & ~model.is_open
    assert flawed.flaws[-1 if flaw == "loop" else segment] == FLAWS.index(flaw)
    assert flaw != "reversed" or np.count_nonzero(flawed.flaws != SOUND) == 1
    assert flawed.is_traced.tolist() == (model.feeder > 0).tolist()
    assert np.array_equal(flawed.load_minutes(customers, TIMES)[others], sound.load_minutes(customers, TIMES)[others])


def test_a_tie_left_closed_spoils_the_feeder_that_it_belongs_to():
    trace = Trace(chain((0, 1), (0, 2), (2, 3), (1, 2), feeder=[0, 1, 1, 0]))
    assert trace.flaws.tolist() == [SOUND, SOUND, SOUND, FLAWS.index("loop")]
    assert trace.is_traced.tolist() == [False, True, True, False]


def test_feeders_that_feed_only_one_another_are_islands():
    assert Trace(chain((0, 1), (1, 0), feeder=[0, 1])).flaws.tolist() == [FLAWS.index("island")] * 2


def test_a_model_of_open_segments_alone_interrupts_nobody():
    assert Trace(chain((0, 1), is_open=[0])).load_minutes(np.ones(1), TIMES).tolist() == [0]
