"""Backward induction through one life, given what leaving it costs.

    V(t, n) = min(wait, test, work)
    wait    = running cost + discount * E V(t + 1, n')
    work    = the cheaper of rejuvenating and replacing, each with all that follows it
    test    = its price + the mean over outcomes of U(t, n, outcome, 0)
    U(t, n, outcome, j) = min(work, running cost given the outcome + discount * E U(t + 1, n', outcome, j + 1))

U becomes V again once the result has lapsed. The last period leads to itself: without tests its values are solved
exactly, record by record, and with them by iteration to a part in 1e13.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.life import NONE, REJUVENATE, REPLACE, TEST, Life, Prices

_TIE = 1 - 1e-10  # doing something must be cheaper by more than rounding
MAX_ITERATIONS = 50_000


class NotSettled(ArithmeticError):
    """An iteration reached its cap."""


@dataclass(frozen=True)
class Decisions:
    """A policy for one life."""

    action: Array  # by period and record, while no test result holds
    work: Array  # by period: REJUVENATE or REPLACE, whichever follows a bad result
    acts: Array | None = None  # by period, periods since the test, outcome and record: whether that work is done

    def tiled(self, times: int) -> "Decisions":
        """The same policy for a batch that repeats this one."""
        return Decisions(*(None if a is None else np.tile(a, times) for a in (self.action, self.work, self.acts)))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Valued:
    """A life with the present cost of each state and of each choice in it."""

    life: Life
    prices: Prices
    value: Array  # by period and record
    wait: Array
    test: Array  # for the periods that offer one
    rejuvenate: Array  # by period
    replace: Array
    acts: Array | None
    followed: Decisions | None

    @cached_property
    def decisions(self) -> Decisions:
        if self.followed:
            return self.followed
        work = np.where(self.rejuvenate < self.replace * _TIE, REJUVENATE, REPLACE).astype(np.int8)
        leave = np.minimum(self.rejuvenate, self.replace)[:, None]
        action = np.where(leave < self.wait * _TIE, work[:, None], np.int8(NONE))
        tested = slice(len(self.test))
        action[tested][self.test < np.minimum(self.wait[tested], leave[tested]) * _TIE] = TEST
        return Decisions(action, work, self.acts)

    def choices(self, period: int) -> Array:
        """The cost of each action in a period, with no further failure so far."""
        test = self.test[period, 0] if period < len(self.test) else np.full_like(self.replace, np.inf)
        return np.array([self.wait[period, 0], test, self.rejuvenate[period], self.replace])


def induct(life: Life, prices: Prices, after_replacing: Array, after_rejuvenating: Array, follow: Decisions | None = None) -> Valued:
    """Value the best policy, or the one to `follow`. `after_rejuvenating` is by period, and infinite where barred."""
    tests, last = life.tests, life.periods - 1
    offered = len(tests.chance) if tests else 0
    held_until = min(life.periods, offered + tests.hold - 1) if tests else 0
    shape = life.failures.shape
    valued = Valued(
        life, prices, np.empty(shape), np.empty(shape), np.empty((offered, *shape[1:])),
        prices.rejuvenate + after_rejuvenating, prices.replace + after_replacing,
        np.empty((held_until, tests.hold, tests.chance.shape[1], *shape[1:]), bool) if tests else None, follow,
    )  # fmt: skip
    if follow:
        leave = np.where(follow.work == REJUVENATE, valued.rejuvenate, valued.replace)
    else:
        leave = np.minimum(valued.rejuvenate, valued.replace)
    value = _for_ever(valued, leave[last])
    held = None
    if held_until > last:
        for _ in range(MAX_ITERATIONS):
            before = held
            value, held = _step(valued, last, leave[last], value, held, True)
            assert held is not None
            if before is not None and np.allclose(held, before, rtol=1e-13, atol=0):
                break
        else:
            raise NotSettled("the values at the oldest age did not settle")
    for period in range(last, -1, -1):
        value, held = _step(valued, period, leave[period], value, held, period < held_until)
    return replace(valued, acts=follow.acts) if follow else valued


def _for_ever(valued: Valued, leave: Array) -> Array:
    """The values of the last period without tests. A record never falls, so each rests on the ones above it."""
    life, discount = valued.life, valued.prices.discount
    failures, cost = life.failures[-1], life.idle_cost(valued.prices, -1)
    stays = np.ones_like(failures)
    stays[:-1] = next(life.chances(failures))[1]
    value = np.zeros_like(failures)
    for record in range(len(failures) - 1, -1, -1):
        onward = life.expect(value[record:], failures[record:])[0]
        waiting = (cost[record] + discount * onward) / (1 - discount * stays[record])
        if valued.followed:
            value[record] = np.where(valued.followed.action[-1, record] >= REJUVENATE, leave, waiting)
        else:
            value[record] = np.minimum(waiting, leave)
    return value


def _step(
    valued: Valued, period: int, leave: Array, next_value: Array, next_held: Array | None, results_hold: bool
) -> tuple[Array, Array | None]:
    """Fill in one period. Gives V, and U by periods since the test."""
    life, prices, follow = valued.life, valued.prices, valued.followed
    wait = valued.wait[period]
    np.multiply(life.expect(next_value, life.failures[period]), prices.discount, out=wait)
    wait += life.idle_cost(prices, period)
    value = np.where(follow.action[period] >= REJUVENATE, leave, wait) if follow else np.minimum(wait, leave)
    held = None
    if results_hold:
        assert life.tests and valued.acts is not None
        failures, upkeep = life.tested(period, period - np.arange(life.tests.hold))
        onward = np.empty_like(failures)
        onward[:-1] = next_value if next_held is None else next_held[1:]
        onward[-1] = next_value
        held = life.expect(onward, failures)
        held *= prices.discount
        failures *= prices.failure
        held += failures
        if life.upkeep is not None:
            held += upkeep
        if follow and follow.acts is not None:
            held = np.where(follow.acts[period], leave, held)
        else:
            np.greater(held, leave / _TIE, out=valued.acts[period])
            np.minimum(held, leave, out=held)
        if period < len(valued.test):
            price = np.where(life.tests.allowed[period], prices.test, np.inf)
            test = valued.test[period] = price + np.einsum("ob,onb->nb", life.tests.chance[period], held[0])
            value = np.where(follow.action[period] == TEST, test, value) if follow else np.minimum(value, test)
    valued.value[period] = value
    return value, held
