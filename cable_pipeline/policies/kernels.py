"""The two loops in which a run spends its time, compiled by Numba. induction.py and batch.py say what they compute.

Each innermost loop runs along the batch with an unsigned index and no branch, so that it becomes vector instructions.
They hold no interpreter lock, so threads share the work. The compiled code is cached on disk where that is possible.
"""

from collections.abc import Callable

import numba
import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.life import REJUVENATE, TEST

TIE = 1 - 1e-10  # doing something must be cheaper by more than rounding
MAX_ITERATIONS = 50_000
_BLOCK = 128  # segments at a time, so that their states stay in the processor's cache


def _compiled(function: Callable) -> Callable:
    try:
        return numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # there is no writable folder for the cache
        return numba.njit(function, nogil=True, error_model="numpy")


@_compiled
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


@_compiled
def run_backward(
    failures: Array,
    upkeep: Array,
    chance: Array,
    ratio: Array,
    upkeep_ratio: Array,
    test_price: Array,
    at_most_one: bool,
    failure_price: Array,
    discount: Array,
    leave: Array,
    action: Array,
    acts: Array,
    value: Array,
    wait: Array,
    test: Array,
) -> bool:
    """Fill in `value`, `wait`, `test` and `acts` from the untested values in `value[-1]`; False if unsettled.

    An array that does not apply is empty. If `action` is not, it and `acts` are followed, not chosen. The states of a
    period lie in *slots*: slot 0 holds V, and the others hold U by periods since a test and by outcome.
    """
    periods, records, batch = failures.shape
    offered, outcomes = chance.shape[0], chance.shape[1]
    hold, top, follows = acts.shape[1], records - 1, len(action) > 0
    slots = 1 + hold * outcomes
    now, then = np.zeros((slots, records, _BLOCK)), np.zeros((slots, records, _BLOCK))
    mean, weight, total = np.zeros(_BLOCK), np.zeros(_BLOCK), np.zeros(_BLOCK)
    for first in range(0, batch, _BLOCK):
        start, width = np.uint64(first), np.uint64(min(_BLOCK, batch - first))
        for slot in range(slots):
            for record in range(records):
                for b in range(width):
                    then[slot, record, b] = value[periods - 1, record, start + b]
        period, repeats = periods - 1, 0
        while period >= 0:
            for slot in range(slots):
                since, outcome = (slot - 1) // max(outcomes, 1), (slot - 1) % max(outcomes, 1)
                tested = period - since
                if slot and not (0 <= tested < offered):
                    continue
                onward = slot + outcomes if slot and since < hold - 1 else 0
                for record in range(records):
                    if slot:
                        like = min(record, ratio.shape[2] - 1)
                        most = 1.0 if at_most_one else np.inf
                        for b in range(width):
                            mean[b] = min(
                                failures[period, record, start + b] * ratio[tested, outcome, like, start + b], most
                            )
                    else:
                        for b in range(width):
                            mean[b] = failures[period, record, start + b]
                    for b in range(width):
                        total[b] = then[onward, top, b]
                    for count in range(min(top - record, 2) if at_most_one else top - record):
                        if at_most_one:
                            for b in range(width):
                                weight[b] = mean[b] if count else 1 - mean[b]
                        elif count == 0:
                            for b in range(width):
                                weight[b] = _no_failure(mean[b])
                        else:
                            share = 1 / count
                            for b in range(width):
                                weight[b] *= mean[b] * share
                        for b in range(width):
                            total[b] += weight[b] * (then[onward, record + count, b] - then[onward, top, b])
                    for b in range(width):
                        total[b] = failure_price[start + b] * mean[b] + discount[start + b] * total[b]
                    for b in range(width if len(upkeep) else np.uint64(0)):
                        total[b] += upkeep[period, start + b] * (
                            upkeep_ratio[tested, outcome, start + b] if slot else 1.0
                        )

                    if slot == 0:
                        for b in range(width):
                            wait[period, record, start + b] = total[b]
                            work = leave[period, start + b]
                            leaves = action[period, record, start + b] >= REJUVENATE if follows else work < total[b]
                            now[0, record, b] = work if leaves else total[b]
                    elif follows:
                        for b in range(width):
                            work, stay = leave[period, start + b], total[b]
                            now[slot, record, b] = work if acts[period, since, outcome, record, start + b] else stay
                    else:
                        for b in range(width):
                            now[slot, record, b] = min(leave[period, start + b], total[b])
                        for b in range(width):
                            acts[period, since, outcome, record, start + b] = leave[period, start + b] < total[b] * TIE

            for record in range(records):
                if period < offered:
                    for b in range(width):
                        total[b] = test_price[period, start + b]
                    for outcome in range(outcomes):
                        for b in range(width):
                            total[b] += chance[period, outcome, start + b] * now[1 + outcome, record, b]
                    for b in range(width):
                        test[period, record, start + b] = total[b]
                        tests = action[period, record, start + b] == TEST if follows else total[b] < now[0, record, b]
                        now[0, record, b] = total[b] if tests else now[0, record, b]
                for b in range(width):
                    value[period, record, start + b] = now[0, record, b]

            moving = False
            if period == periods - 1 and offered == periods:
                for slot in range(slots):
                    for record in range(records):
                        for b in range(width):
                            moving |= abs(now[slot, record, b] - then[slot, record, b]) > 1e-13 * now[slot, record, b]
            now, then = then, now
            period, repeats = period - 1 + moving, repeats + moving
            if repeats > MAX_ITERATIONS:
                return False
    return True


@_compiled
def apply_hidden_factors(failures: Array, shape: Array, rate: Array) -> None:
    """Multiply expected failures, by period and further failures, by the mean of a gamma factor given them.

    The factor starts with this shape and rate. The last record takes the mean of all that it stands for, under the
    same Poisson steps as the induction takes, so that capping the count loses no failures.
    """
    periods, records, batch = failures.shape
    top = records - 1
    mass, moved, weight = np.zeros((records, batch)), np.zeros((records, batch)), np.zeros(batch)
    so_far, base, rest, rest_failures = np.zeros(batch), np.zeros(batch), np.zeros(batch), np.zeros(batch)
    for b in range(batch):
        mass[0, b] = 1.0
    for period in range(periods):
        for b in range(batch):
            base[b] = failures[period, 0, b] / (rate[b] + so_far[b])
            rest[b], rest_failures[b] = 1.0, shape[b] * so_far[b] / rate[b]
            so_far[b] += failures[period, 0, b]
        for record in range(top):
            for b in range(batch):
                failures[period, record, b] = base[b] * (shape[b] + record)
                rest[b] -= mass[record, b]
                rest_failures[b] -= record * mass[record, b]
                moved[record, b] = 0.0
        for b in range(batch):
            count = max(rest_failures[b] / max(rest[b], 1e-6), top)
            failures[period, top, b] = base[b] * (shape[b] + (count if rest[b] > 1e-6 else top))
        for record in range(top):
            for b in range(batch):
                weight[b] = mass[record, b] * _no_failure(failures[period, record, b])
            for reached in range(record, top):
                share = 1 / (reached - record + 1)
                for b in range(batch):
                    moved[reached, b] += weight[b]
                    weight[b] *= failures[period, record, b] * share
        mass, moved = moved, mass
