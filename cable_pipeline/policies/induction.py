"""Backward induction through one life, given what leaving it costs.

    V(t, n) = min(wait, test, work)
    wait    = running cost + discount * E V(t + 1, n')
    work    = the cheaper of rejuvenating and replacing, each with all that follows it
    test    = its price + the mean over outcomes of U(t, n, outcome, 0)
    U(t, n, outcome, j) = min(work, running cost given the outcome + discount * E U(t + 1, n', outcome, j + 1))

U becomes V again once the result has lapsed. The last period leads to itself: without tests its values are solved
exactly, record by record, and with them by iteration to a part in 1e13.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.kernels import TIE, run_backward
from cable_pipeline.policies.life import NONE, REJUVENATE, REPLACE, TEST, Life, Prices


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
        work = np.where(self.rejuvenate < self.replace * TIE, REJUVENATE, REPLACE).astype(np.int8)
        leave = np.minimum(self.rejuvenate, self.replace)[:, None]
        action = np.where(leave < self.wait * TIE, work[:, None], np.int8(NONE))
        tested = slice(len(self.test))
        action[tested][self.test < np.minimum(self.wait[tested], leave[tested]) * TIE] = TEST
        return Decisions(action, work, self.acts)

    def choices(self, period: int) -> Array:
        """The cost of each action in a period, with no further failure so far."""
        test = self.test[period, 0] if period < len(self.test) else np.full_like(self.replace, np.inf)
        return np.array([self.wait[period, 0], test, self.rejuvenate[period], self.replace])


def induct(
    life: Life, prices: Prices, after_replacing: Array, after_rejuvenating: Array, follow: Decisions | None = None
) -> Valued:
    """Value the best policy, or the one to `follow`. `after_rejuvenating` is by period, and infinite where barred."""
    tests = life.tests
    offered = len(tests.chance) if tests else 0
    shape, acts = life.failures.shape, None
    if tests and follow and follow.acts is not None:
        acts = _packed(follow.acts, bool)
    elif tests:
        acts = np.zeros(
            (min(life.periods, offered + tests.hold - 1), tests.hold, tests.chance.shape[1], *shape[1:]), bool
        )
    valued = Valued(
        life,
        prices,
        np.empty(shape),
        np.empty(shape),
        np.empty((offered, *shape[1:])),
        prices.rejuvenate + after_rejuvenating,
        prices.replace + after_replacing,
        acts,
        follow,
    )
    if follow:
        leave = np.where(follow.work == REJUVENATE, valued.rejuvenate, valued.replace)
    else:
        leave = np.minimum(valued.rejuvenate, valued.replace)
    valued.value[-1] = _for_ever(valued, leave[-1])
    settled = run_backward(
        *map(_packed, (life.failures, np.zeros((0, 0)) if life.upkeep is None else life.upkeep)),
        *map(_packed, _test_arrays(life, prices)),
        life.at_most_one,
        *map(_packed, (prices.failure, prices.discount, leave)),
        _packed(follow.action if follow else np.zeros((0, 0, 0)), np.int8),
        np.zeros((0,) * 5, bool) if valued.acts is None else valued.acts,
        valued.value,
        valued.wait,
        valued.test,
    )
    if not settled:
        raise NotSettled("the values at the oldest age did not settle")
    return valued


def _test_arrays(life: Life, prices: Prices) -> tuple[Array, ...]:
    if (tests := life.tests) is None:
        return tuple(np.zeros((0,) * axes) for axes in (3, 4, 3, 2))
    return tests.chance, tests.failure_ratio, tests.upkeep_ratio, np.where(tests.allowed, prices.test, np.inf)


def _packed(values: Array, kind: type = float) -> Array:
    """The one layout that the kernel is compiled for."""
    return np.require(values, kind, ["C", "W"])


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
