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
_BLOCK = 512  # segments at a time: few enough to stay in the processor's cache, enough for it to read ahead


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
    test: Array  # under a given policy, it may be left as it is where that calls for no test


class _Block(NamedTuple):
    """The segments in hand, with room for one figure of each kind for each."""

    start: np.uint64
    width: np.uint64
    mean: Array  # expected failures in the period
    cost: Array  # of waiting
    onward: Array  # by failure count: the values of the next period
    testing: Array  # by failure count: the cost of the kind of test in hand


def _step(function: Callable) -> Callable:
    """A part of a kernel. It is inlined, and counts no references to its arrays, which would double the time."""
    bare: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(function, error_model="numpy", forceinline=True, fastmath={"contract"}, **bare)


@numba.njit(error_model="numpy", forceinline=True, fastmath={"contract"})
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
    """Fill in `values` from the untested values in `values.value[-1]`; False if the last period does not settle."""
    periods, counts, batch = running.failures.shape
    mean, cost = np.zeros(_BLOCK), np.zeros(_BLOCK)
    onward, testing, before = np.zeros((counts, _BLOCK)), np.zeros((counts, _BLOCK)), np.zeros((counts, _BLOCK))
    for first in range(0, batch, _BLOCK):
        block = _Block(np.uint64(first), np.uint64(min(_BLOCK, batch - first)), mean, cost, onward, testing)
        period, repeats = periods - 1, 0
        while period >= 0:
            tests_for_ever = period == periods - 1 and len(offer.chance) == periods
            if tests_for_ever:
                _copy_values(values, block, period, before)
            if period < len(offer.chance):
                _cost_of_best_test(running, offer, choices, values, block, period)
            _copy_values(values, block, period + 1, onward)
            for count in range(counts):
                _cost_of_waiting(running, block, period, count)
                _choose(running, choices, values, block, period, count)
            if tests_for_ever and _still_moving(values, block, before):
                repeats += 1
            else:
                period -= 1
            if repeats > MAX_ITERATIONS:
                return False
    return True


@_step
def _copy_values(values: Values, block: _Block, period: int, into: Array) -> None:
    period = min(period, len(values.value) - 1)
    for count in range(len(into)):
        for b in range(block.width):
            into[count, b] = values.value[period, count, block.start + b]


@_step
def _cost_of_waiting(running: Running, block: _Block, period: int, count: int) -> None:
    """Running cost + discount * E V(t + 1, n'), into `block.cost`."""
    for b in range(block.width):
        block.mean[b] = running.failures[period, count, block.start + b]
    _cost_of_failures_and_future(running, block, count)
    if len(running.upkeep):
        for b in range(block.width):
            block.cost[b] += running.upkeep[period, block.start + b]


@_step
def _cost_of_failures_and_future(running: Running, block: _Block, count: int) -> None:
    """The price of `block.mean` failures, plus the discounted mean of `block.onward`, into `block.cost`."""
    mean, cost, onward, top = block.mean, block.cost, block.onward, len(block.onward) - 1
    price, discount, start = running.failure_price, running.discount, block.start
    if count == top or running.at_most_one:
        above = min(count + 1, top)
        for b in range(block.width):
            future = onward[count, b] + mean[b] * (onward[above, b] - onward[count, b])
            cost[b] = price[start + b] * mean[b] + discount[start + b] * future
        return
    # The Poisson sum of each count's excess over the top one, by Horner's rule.
    for b in range(block.width):
        cost[b] = onward[top - 1, b] - onward[top, b]
    for reached in range(top - 2, count - 1, -1):
        share = 1 / (reached - count + 1)
        for b in range(block.width):
            cost[b] = onward[reached, b] - onward[top, b] + mean[b] * share * cost[b]
    for b in range(block.width):
        future = onward[top, b] + _no_failure(mean[b]) * cost[b]
        cost[b] = price[start + b] * mean[b] + discount[start + b] * future


@_step
def _choose(running: Running, choices: Choices, values: Values, block: _Block, period: int, count: int) -> None:
    """V, from the cost of waiting in `block.cost`."""
    follows = len(choices.action) > 0
    for b in range(block.width):
        at = block.start + b
        wait, work = block.cost[b], running.work[period, at]
        works = choices.action[period, count, at] >= REJUVENATE if follows else work < wait
        values.wait[period, count, at], values.value[period, count, at] = wait, work if works else wait
    if period < len(values.test):
        for b in range(block.width):
            at = block.start + b
            test, untested = values.test[period, count, at], values.value[period, count, at]
            tests = choices.action[period, count, at] == TEST if follows else test < untested
            values.value[period, count, at] = test if tests else untested


@_step
def _cost_of_best_test(
    running: Running, offer: Offer, choices: Choices, values: Values, block: _Block, period: int
) -> None:
    """The least over the kinds of the price plus the mean of U over the outcomes, into `values.test`."""
    counts, kinds = len(block.onward), offer.price.shape[1]
    each = offer.chance.shape[1] // kinds
    if len(choices.action) and not _calls_for_a_test(choices, block, period):
        return
    for kind in range(kinds):
        for count in range(counts):
            for b in range(block.width):
                block.testing[count, b] = offer.price[period, kind, block.start + b]
        for outcome in range(kind * each, (kind + 1) * each):
            _value_of_result(running, offer, choices, values, block, period, outcome)
            for count in range(counts):
                for b in range(block.width):
                    block.testing[count, b] += offer.chance[period, outcome, block.start + b] * block.onward[count, b]
        for count in range(counts):
            _keep_the_better_kind(choices, values, block, period, count, kind)


@_step
def _calls_for_a_test(choices: Choices, block: _Block, period: int) -> bool:
    found = False
    for count in range(len(block.onward)):
        for b in range(block.width):
            found |= choices.action[period, count, block.start + b] == TEST
    return found


@_step
def _value_of_result(
    running: Running, offer: Offer, choices: Choices, values: Values, block: _Block, tested_in: int, outcome: int
) -> None:
    """U, from the period in which the result lapses back to that of the test, into `block.onward`.

    A count's value rests on none below it, so each can be overwritten in turn.
    """
    hold = choices.acts.shape[1]
    _copy_values(values, block, tested_in + hold, block.onward)
    for since in range(hold - 1, -1, -1):
        period = min(tested_in + since, len(running.failures) - 1)
        work = running.replacing if offer.bars_rejuvenation[outcome] else running.work[period]
        for count in range(len(block.onward)):
            _failures_after_test(running, offer, block, period, count, since, outcome)
            _cost_of_failures_and_future(running, block, count)
            _add_upkeep_after_test(running, offer, block, period, since, outcome)
            _wait_or_work_after_test(choices, block, work, period, count, since, outcome)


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
def _wait_or_work_after_test(
    choices: Choices, block: _Block, work: Array, period: int, count: int, since: int, outcome: int
) -> None:
    acts = choices.acts[period, since, outcome, count]
    if len(choices.action):
        for b in range(block.width):
            waiting, working = block.cost[b], work[block.start + b]
            block.onward[count, b] = working if acts[block.start + b] else waiting
    else:
        for b in range(block.width):
            waiting, working = block.cost[b], work[block.start + b]
            block.onward[count, b], acts[block.start + b] = min(working, waiting), working < waiting * TIE


@_step
def _keep_the_better_kind(choices: Choices, values: Values, block: _Block, period: int, count: int, kind: int) -> None:
    """Of this kind and those before it."""
    best, chosen, testing = values.test[period, count], choices.kind[period, count], block.testing[count]
    if kind and not len(choices.action):
        for b in range(block.width):
            at = block.start + b
            chosen[at] = kind if testing[b] < best[at] * TIE else chosen[at] if kind > 1 else 0
    for b in range(block.width):
        at = block.start + b
        best[at] = testing[b] if kind == 0 or chosen[at] == kind else best[at]


@_step
def _still_moving(values: Values, block: _Block, before: Array) -> bool:
    moving, last = False, len(values.value) - 1
    for count in range(len(before)):
        for b in range(block.width):
            now = values.value[last, count, block.start + b]
            moving |= abs(now - before[count, b]) > 1e-13 * now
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
