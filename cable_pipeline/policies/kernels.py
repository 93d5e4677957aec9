"""The two loops in which a run spends its time, compiled by Numba. induction.py and batch.py say what they compute.

Each innermost loop runs along the batch with an unsigned index and no branch, so that it becomes vector instructions.
They hold no interpreter lock, so threads share the work. The compiled code is cached on disk where that is possible.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from cable_pipeline.compiled import compiled
from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.outlook import REJUVENATE, TEST

TIE = 1 - 1e-10  # doing something must be cheaper by more than rounding
MAX_ITERATIONS = 50_000
_BLOCK = 128  # segments at a time, so that their states stay in the processor's cache
_UNTESTED = np.intp(0)  # the slot of V. For a plain 0, Numba would compile each step that takes it a second time.


class Running(NamedTuple):
    """What a segment costs while it is left in service, and what ending that costs. The batch is the last axis."""

    failures: Array  # by period and failure count
    upkeep: Array  # by period; empty if there is none
    at_most_one: bool
    failure_price: Array
    discount: Array
    work: Array  # by period: the cost of the renewal that would be done, with all that follows it
    replacing: Array  # the same where that must be a replacement


class Offer(NamedTuple):
    """The tests of the first periods, as in `outlook.Tests`. The arrays are empty if there are none."""

    chance: Array
    failure_ratio: Array
    upkeep_ratio: Array
    price: Array  # by period and kind; infinite where no test is allowed
    bars_rejuvenation: Array


class Choices(NamedTuple):
    """A policy, as in `induction.Decisions`. If `action` is empty, the best is chosen and the rest filled in."""

    action: Array
    acts: Array
    kind: Array


class Values(NamedTuple):
    """The present costs to fill in, by period and failure count."""

    value: Array
    wait: Array
    test: Array


class _Block(NamedTuple):
    """The segments in hand, with room for one figure of each kind for each."""

    start: np.uint64
    width: np.uint64
    mean: Array  # expected failures in the period
    chance: Array  # of one number of failures
    cost: Array  # of the choice being costed
    rival: Array  # of the one that it is set against


def _step(function: Callable) -> Callable:
    """A part of a kernel. It is inlined, and counts no references to its arrays, which would double the time."""
    bare: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(function, error_model="numpy", forceinline=True, **bare)


@compiled
def _no_failure(mean: float) -> float:
    """exp(-mean) to within 1e-14, by a series and five squarings, since the library's exp is not vectorized."""
    x = -min(mean, 40.0) / 32
    square = x * x
    low = 1 + x + square * (1 / 2 + x * (1 / 6) + square * (1 / 24 + x * (1 / 120)))
    high = 1 / 720 + x * (1 / 5040) + square * (1 / 40320 + x * (1 / 362880) + square * (1 / 3628800))
    result = low + square * square * square * high
    result *= result
    result *= result
    result *= result
    result *= result
    return result * result


@compiled
def run_backward(running: Running, offer: Offer, choices: Choices, values: Values) -> bool:
    """Fill in `values` from the untested values in `values.value[-1]`; False if the last period does not settle.

    `now` and `then` hold the values of this period and the next, by slot, failure count and segment of the block.
    """
    periods, counts, batch = running.failures.shape
    slots = 1 + choices.acts.shape[1] * offer.chance.shape[1]
    now, then = np.zeros((slots, counts, _BLOCK)), np.zeros((slots, counts, _BLOCK))
    mean, chance, cost, rival = np.zeros(_BLOCK), np.zeros(_BLOCK), np.zeros(_BLOCK), np.zeros(_BLOCK)
    tests_for_ever = len(offer.chance) == periods
    for first in range(0, batch, _BLOCK):
        block = _Block(np.uint64(first), np.uint64(min(_BLOCK, batch - first)), mean, chance, cost, rival)
        _start_from_last_period(values, block, then)
        period, repeats = periods - 1, 0
        while period >= 0:
            for count in range(counts):
                _cost_of_waiting(running, block, period, count, then)
                _wait_or_work(running, choices, values, block, period, count, now)
                _value_each_test_result(running, offer, choices, block, period, count, now, then)
                if period < len(offer.chance):
                    for kind in range(offer.price.shape[1]):
                        _cost_of_testing(offer, block, period, count, kind, now)
                        _keep_the_better_kind(choices, block, period, count, kind)
                    _test_or_not(choices, values, block, period, count, now)
                for b in range(block.width):
                    values.value[period, count, block.start + b] = now[_UNTESTED, count, b]
            if tests_for_ever and period == periods - 1 and _still_moving(block, now, then):
                repeats += 1
            else:
                period -= 1
            if repeats > MAX_ITERATIONS:
                return False
            now, then = then, now
    return True


@_step
def _slot(since: int, outcome: int, outcomes: int) -> int:
    """Where U lies for this outcome of a test made so many periods ago."""
    return 1 + since * outcomes + outcome


@_step
def _start_from_last_period(values: Values, block: _Block, then: Array) -> None:
    last = len(values.value) - 1
    for slot in range(then.shape[0]):
        for count in range(then.shape[1]):
            for b in range(block.width):
                then[slot, count, b] = values.value[last, count, block.start + b]


@_step
def _cost_of_waiting(running: Running, block: _Block, period: int, count: int, then: Array) -> None:
    """Running cost + discount * E V(t + 1, n'), into `block.cost`."""
    for b in range(block.width):
        block.mean[b] = running.failures[period, count, block.start + b]
    _cost_of_failures_and_future(running, block, count, then, _UNTESTED)
    if len(running.upkeep):
        for b in range(block.width):
            block.cost[b] += running.upkeep[period, block.start + b]


@_step
def _cost_of_failures_and_future(running: Running, block: _Block, count: int, then: Array, slot: int | np.intp) -> None:
    """The price of `block.mean` failures, plus the discounted mean of next period's values in a slot."""
    top = then.shape[1] - 1
    for b in range(block.width):
        block.cost[b] = then[slot, top, b]
    for more in range(min(top - count, 2) if running.at_most_one else top - count):
        _chance_of_failures(block, more, running.at_most_one)
        for b in range(block.width):
            block.cost[b] += block.chance[b] * (then[slot, count + more, b] - then[slot, top, b])
    for b in range(block.width):
        at = block.start + b
        block.cost[b] = running.failure_price[at] * block.mean[b] + running.discount[at] * block.cost[b]


@_step
def _chance_of_failures(block: _Block, number: int, at_most_one: bool) -> None:
    """Bernoulli or Poisson, into `block.chance`, which must hold the chance of one failure fewer."""
    if at_most_one:
        for b in range(block.width):
            block.chance[b] = block.mean[b] if number else 1 - block.mean[b]
    elif number == 0:
        for b in range(block.width):
            block.chance[b] = _no_failure(block.mean[b])
    else:
        share = 1 / number
        for b in range(block.width):
            block.chance[b] *= block.mean[b] * share


@_step
def _wait_or_work(
    running: Running, choices: Choices, values: Values, block: _Block, period: int, count: int, now: Array
) -> None:
    """V before a test is considered, from the cost of waiting in `block.cost`."""
    follows = len(choices.action) > 0
    for b in range(block.width):
        at = block.start + b
        wait, work = block.cost[b], running.work[period, at]
        values.wait[period, count, at] = wait
        works = choices.action[period, count, at] >= REJUVENATE if follows else work < wait
        now[_UNTESTED, count, b] = work if works else wait


@_step
def _value_each_test_result(
    running: Running, offer: Offer, choices: Choices, block: _Block, period: int, count: int, now: Array, then: Array
) -> None:
    """U for each outcome of each test that could still hold."""
    hold, outcomes = choices.acts.shape[1], offer.chance.shape[1]
    for since in range(max(period - len(offer.chance) + 1, 0), min(hold, period + 1)):
        for outcome in range(outcomes):
            onward = _slot(since + 1, outcome, outcomes) if since < hold - 1 else _UNTESTED
            _failures_after_test(running, offer, block, period, count, since, outcome)
            _cost_of_failures_and_future(running, block, count, then, onward)
            _add_upkeep_after_test(running, offer, block, period, since, outcome)
            _cost_of_work_after_test(running, offer, block, period, outcome)
            _wait_or_work_after_test(choices, block, period, count, since, outcome, now)


@_step
def _failures_after_test(
    running: Running, offer: Offer, block: _Block, period: int, count: int, since: int, outcome: int
) -> None:
    like = min(count, offer.failure_ratio.shape[2] - 1)
    most = 1.0 if running.at_most_one else np.inf
    for b in range(block.width):
        ratio = offer.failure_ratio[period - since, outcome, like, block.start + b]
        block.mean[b] = min(running.failures[period, count, block.start + b] * ratio, most)


@_step
def _add_upkeep_after_test(
    running: Running, offer: Offer, block: _Block, period: int, since: int, outcome: int
) -> None:
    if len(running.upkeep):
        for b in range(block.width):
            at = block.start + b
            block.cost[b] += running.upkeep[period, at] * offer.upkeep_ratio[period - since, outcome, at]


@_step
def _cost_of_work_after_test(running: Running, offer: Offer, block: _Block, period: int, outcome: int) -> None:
    """Into `block.rival`."""
    if offer.bars_rejuvenation[outcome]:
        for b in range(block.width):
            block.rival[b] = running.replacing[block.start + b]
    else:
        for b in range(block.width):
            block.rival[b] = running.work[period, block.start + b]


@_step
def _wait_or_work_after_test(
    choices: Choices, block: _Block, period: int, count: int, since: int, outcome: int, now: Array
) -> None:
    slot = _slot(since, outcome, choices.acts.shape[2])
    if len(choices.action):
        for b in range(block.width):
            wait, work = block.cost[b], block.rival[b]
            now[slot, count, b] = work if choices.acts[period, since, outcome, count, block.start + b] else wait
    else:
        for b in range(block.width):
            now[slot, count, b] = min(block.rival[b], block.cost[b])
        for b in range(block.width):
            choices.acts[period, since, outcome, count, block.start + b] = block.rival[b] < block.cost[b] * TIE


@_step
def _cost_of_testing(offer: Offer, block: _Block, period: int, count: int, kind: int, now: Array) -> None:
    """The price of a kind of test plus the mean of U over its outcomes, into `block.rival`."""
    outcomes = offer.chance.shape[1]
    each = outcomes // offer.price.shape[1]
    for b in range(block.width):
        block.rival[b] = offer.price[period, kind, block.start + b]
    for outcome in range(kind * each, (kind + 1) * each):
        slot = _slot(0, outcome, outcomes)
        for b in range(block.width):
            block.rival[b] += offer.chance[period, outcome, block.start + b] * now[slot, count, b]


@_step
def _keep_the_better_kind(choices: Choices, block: _Block, period: int, count: int, kind: int) -> None:
    """Of this kind and those before it, into `block.cost`."""
    if kind == 0:
        for b in range(block.width):
            block.cost[b] = block.rival[b]
        return
    if not len(choices.action):
        for b in range(block.width):
            at = block.start + b
            before = choices.kind[period, count, at] if kind > 1 else 0
            choices.kind[period, count, at] = kind if block.rival[b] < block.cost[b] * TIE else before
    for b in range(block.width):
        block.cost[b] = block.rival[b] if choices.kind[period, count, block.start + b] == kind else block.cost[b]


@_step
def _test_or_not(choices: Choices, values: Values, block: _Block, period: int, count: int, now: Array) -> None:
    follows = len(choices.action) > 0
    for b in range(block.width):
        test, untested = block.cost[b], now[_UNTESTED, count, b]
        values.test[period, count, block.start + b] = test
        tests = choices.action[period, count, block.start + b] == TEST if follows else test < untested
        now[_UNTESTED, count, b] = test if tests else untested


@_step
def _still_moving(block: _Block, now: Array, then: Array) -> bool:
    moving = False
    for slot in range(now.shape[0]):
        for count in range(now.shape[1]):
            for b in range(block.width):
                moving |= abs(now[slot, count, b] - then[slot, count, b]) > 1e-13 * now[slot, count, b]
    return moving


@compiled
def apply_frailty(failures: Array, shape: Array, rate: Array) -> None:
    """Multiply expected failures, by period and further failures, by the mean of a gamma frailty given them.

    The frailty starts with this shape and rate. The top count takes the mean of all that it stands for, under the
    same Poisson steps as the induction takes, so that capping the count loses no failures.
    """
    periods, counts, batch = failures.shape
    top = counts - 1
    mass, moved, weight = np.zeros((counts, batch)), np.zeros((counts, batch)), np.zeros(batch)
    so_far, base, rest, rest_failures = np.zeros(batch), np.zeros(batch), np.zeros(batch), np.zeros(batch)
    for b in range(batch):
        mass[0, b] = 1.0
    for period in range(periods):
        for b in range(batch):
            base[b] = failures[period, 0, b] / (rate[b] + so_far[b])
            rest[b], rest_failures[b] = 1.0, shape[b] * so_far[b] / rate[b]
            so_far[b] += failures[period, 0, b]
        for count in range(top):
            for b in range(batch):
                failures[period, count, b] = base[b] * (shape[b] + count)
                rest[b] -= mass[count, b]
                rest_failures[b] -= count * mass[count, b]
                moved[count, b] = 0.0
        for b in range(batch):
            mean_count = max(rest_failures[b] / max(rest[b], 1e-6), top)
            failures[period, top, b] = base[b] * (shape[b] + (mean_count if rest[b] > 1e-6 else top))
        for count in range(top):
            for b in range(batch):
                weight[b] = mass[count, b] * _no_failure(failures[period, count, b])
            for reached in range(count, top):
                share = 1 / (reached - count + 1)
                for b in range(batch):
                    moved[reached, b] += weight[b]
                    weight[b] *= failures[period, count, b] * share
        mass, moved = moved, mass
