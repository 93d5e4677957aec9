"""Backward induction through one outlook, given what leaving it costs.

    V(t, n) = min(wait, test, work)
    wait    = running cost + discount * E V(t + 1, n')
    work    = the cheaper of rejuvenating and replacing, each with all that follows it
    test    = the least over its kinds of the price + the mean over outcomes of U(t, n, outcome, 0)
    U(t, n, outcome, j) = min(work, running cost given the outcome + discount * E U(t + 1, n', outcome, j + 1))

After severe loss of neutral, work is replacing. U becomes V again once the result has lapsed. The last period leads to
itself: without tests its values are solved exactly, count by count, and with them by iteration to a part in 1e13.
"""

from dataclasses import dataclass, replace

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.kernels import TIE, Choices, Offer, Running, Values, run_backward
from cable_pipeline.policies.outlook import NONE, REJUVENATE, REPLACE, TEST, Outlook, Prices, Tests
from cable_pipeline.threads import cached_property

_NO_OFFER = Offer(np.zeros((0,) * 3), np.zeros((0,) * 4), np.zeros((0,) * 3), np.zeros((0,) * 3), np.zeros(0, bool))


class NotSettled(ArithmeticError):
    """An iteration reached its cap."""


@dataclass(frozen=True)
class Decisions:
    """A policy for one outlook."""

    action: Array  # by period and count, while no test result holds
    work: Array  # by period: REJUVENATE or REPLACE, whichever follows a bad result
    acts: Array | None = None  # by period, periods since the test, outcome and count: whether that work is done
    kind: Array | None = None  # by period that offers a test, and count: the best kind

    def work_after(self, tests: Tests, period: int | Array) -> Array:
        """By outcome."""
        return np.where(tests.bars_rejuvenation[:, None], REPLACE, self.work[period][..., None, :])

    def tiled(self, times: int) -> "Decisions":
        """The same policy for a batch that repeats this one."""
        return replace(self, **{name: np.tile(own, times) for name, own in vars(self).items() if own is not None})


@dataclass(frozen=True)
class Valued:
    """An outlook with the present cost of each state and of each choice in it."""

    outlook: Outlook
    prices: Prices
    value: Array  # by period and count
    wait: Array
    test: Array  # for the periods that offer one; under a `followed` policy, only where that tests
    rejuvenate: Array  # by period
    replace: Array
    acts: Array | None
    kind: Array
    followed: Decisions | None

    @cached_property
    def decisions(self) -> Decisions:
        return self.first_decisions(self.outlook.periods)

    def first_decisions(self, periods: int) -> Decisions:
        """For at least so many periods."""
        if self.followed:
            return self.followed
        wait, test, rejuvenate = self.wait[:periods], self.test[:periods], self.rejuvenate[:periods]
        work = np.where(rejuvenate < self.replace * TIE, np.int8(REJUVENATE), np.int8(REPLACE))
        leave = np.minimum(rejuvenate, self.replace)[:, None]
        action = np.where(leave < wait * TIE, work[:, None], np.int8(NONE))
        tested = slice(len(test))
        action[tested][test < np.minimum(wait[tested], leave[tested]) * TIE] = TEST
        return Decisions(action, work, self.acts, self.kind)

    @property
    def action_now(self) -> Array:
        return self.first_decisions(1).action[0, 0]

    @property
    def cost_of_entering(self) -> Array:
        """By period, of a segment that enters it with no failures, too late for any work in it."""
        return self.wait[:, 0]

    @property
    def cost_from_new(self) -> Array:
        return self.cost_of_entering[0]

    def choices(self, period: int) -> Array:
        """The cost of each action in a period, with no further failure so far."""
        test = self.test[period, 0] if period < len(self.test) else np.full_like(self.replace, np.inf)
        return np.array([self.wait[period, 0], test, self.rejuvenate[period], self.replace])


def induct(
    outlook: Outlook, prices: Prices, after_replacing: Array, after_rejuvenating: Array, follow: Decisions | None = None
) -> Valued:
    """Value the best policy, or the one to `follow`. `after_rejuvenating` is by period, and infinite where barred."""
    tests = outlook.tests
    offered = len(tests.chance) if tests else 0
    shape, acts = outlook.failures.shape, None
    kind = np.zeros((offered, *shape[1:]), np.int8)
    if tests and follow and follow.acts is not None and follow.kind is not None:
        acts, kind = _packed(follow.acts, bool), _packed(follow.kind, np.int8)
    elif tests:
        acts = np.zeros(
            (min(outlook.periods, offered + tests.hold - 1), tests.hold, tests.chance.shape[1], *shape[1:]), bool
        )
    valued = Valued(
        outlook,
        prices,
        np.empty(shape),
        np.empty(shape),
        np.full((offered, *shape[1:]), np.inf) if follow else np.empty((offered, *shape[1:])),
        prices.rejuvenate + after_rejuvenating,
        prices.replace + after_replacing,
        acts,
        kind,
        follow,
    )
    if follow:
        leave = np.where(follow.work == REJUVENATE, valued.rejuvenate, valued.replace)
    else:
        leave = np.minimum(valued.rejuvenate, valued.replace)
    valued.value[-1] = _for_ever(valued, leave[-1])
    values = Values(valued.value, valued.wait, valued.test)
    if not run_backward(_running(valued, leave), _offer(outlook, prices), _choices(valued), values):
        raise NotSettled("the values at the oldest age did not settle")
    return valued


def _running(valued: Valued, leave: Array) -> Running:
    outlook, prices = valued.outlook, valued.prices
    return Running(
        failures=_packed(outlook.failures),
        upkeep=np.zeros((0, 0)) if outlook.upkeep is None else _packed(outlook.upkeep),
        at_most_one=outlook.at_most_one,
        failure_price=_packed(prices.failure),
        discount=_packed(prices.discount),
        work=_packed(leave),
        replacing=_packed(valued.replace),
    )


def _offer(outlook: Outlook, prices: Prices) -> Offer:
    if (tests := outlook.tests) is None:
        return _NO_OFFER
    return Offer(
        chance=_packed(tests.chance),
        failure_ratio=_packed(tests.failure_ratio),
        upkeep_ratio=_packed(tests.upkeep_ratio),
        price=_packed(np.where(tests.allowed[:, None], prices.test, np.inf)),
        bars_rejuvenation=_packed(tests.bars_rejuvenation, bool),
    )


def _choices(valued: Valued) -> Choices:
    return Choices(
        action=_packed(valued.followed.action, np.int8) if valued.followed else np.zeros((0,) * 3, np.int8),
        acts=np.zeros((0,) * 5, bool) if valued.acts is None else valued.acts,
        kind=valued.kind,
    )


def _packed(values: Array, kind: type = float) -> Array:
    """The one layout that the kernel is compiled for."""
    return np.require(values, kind, ["C", "W"])


def _for_ever(valued: Valued, leave: Array) -> Array:
    """The values of the last period without tests. A failure count never falls, so each rests on the ones above it."""
    outlook, discount = valued.outlook, valued.prices.discount
    failures, cost = outlook.failures[-1], outlook.idle_cost(valued.prices, -1)
    stays = np.ones_like(failures)
    stays[:-1] = next(chance for number, chance in outlook.chances(failures) if number == 0)
    value = np.zeros_like(failures)
    for count in range(len(failures) - 1, -1, -1):
        onward = outlook.expect(value[count:], failures[count:])[0]
        waiting = (cost[count] + discount * onward) / (1 - discount * stays[count])
        if valued.followed:
            value[count] = np.where(valued.followed.action[-1, count] >= REJUVENATE, leave, waiting)
        else:
            value[count] = np.minimum(waiting, leave)
    return value
