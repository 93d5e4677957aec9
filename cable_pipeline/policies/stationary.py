"""The policy that minimizes expected discounted cost for ever (EPRI 2005).

A segment's outlook ends by rejuvenation, which enters a second one at a younger age, or by replacement.
Given the cost x of a new segment, backward induction gives a new cost f(x). For like-for-like replacement the answer
is x = f(x). Since f is piecewise linear, one piece for each policy, the secant method lands on it exactly: this is
policy iteration on a single number. It stops when x moves by less than a part in 1e11.

Where rejuvenation may be repeated, the cost of entering the second outlook at each age is unknown too. Those costs and
x are then found together, as one fixed point.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.fixed_point import fixed_point
from cable_pipeline.policies.induction import Decisions, NotSettled, Valued, induct
from cable_pipeline.policies.outlook import ACTIONS, Outlook, Prices
from cable_pipeline.threads import cached_property

_TOLERANCE = 1e-11


@dataclass(frozen=True)
class Problem:
    """A batch of segments from new. Both outlooks are indexed by age in periods."""

    new: Outlook
    prices: Prices
    rejuvenated: Outlook | None = None
    younger: Array | None = None  # by age: the age after rejuvenation, or -1 where it is barred
    repeat: bool = False
    successor: "Problem | None" = None  # what a replacement is, if not the same again

    def without_tests(self) -> "Problem":
        new, second = self.new.without_tests(), self.rejuvenated and self.rejuvenated.without_tests()
        second = new if self.rejuvenated is self.new else second
        return replace(self, new=new, rejuvenated=second, successor=self.successor and self.successor.without_tests())


@dataclass(frozen=True)
class Policy:
    """The decisions for every outlook of a problem."""

    new: Decisions
    rejuvenated: Decisions | None
    successor: "Policy | None"

    def tiled(self, times: int) -> "Policy":
        return Policy(
            self.new.tiled(times),
            self.rejuvenated.tiled(times) if self.rejuvenated else None,
            self.successor.tiled(times) if self.successor else None,
        )


@dataclass(frozen=True)
class Solution:
    problem: Problem
    value_new: Callable[[], Valued]
    rejuvenated: Valued | None
    successor: "Solution | None"

    @cached_property
    def new(self) -> Valued:
        """Valued only when asked for, since a type that another replaces is never laid again."""
        return self.value_new()

    @property
    def replacement(self) -> "Solution":
        return self.successor or self

    @property
    def policy(self) -> Policy:
        return Policy(
            self.new.decisions,
            self.rejuvenated.decisions if self.rejuvenated else None,
            self.successor.policy if self.successor else None,
        )


def solve(
    problem: Problem, follow: Policy | None = None, tolerance: float = _TOLERANCE, near: Solution | None = None
) -> Solution:
    """The best policy and its values, or the values of the policy to `follow`. The search starts from `near`."""
    successor = None
    if problem.successor:
        successor = solve(problem.successor, follow and follow.successor, tolerance, near and near.successor)

    def sweep(after_replacing: Array, entering_again: Array | None = None) -> Solution:
        """Both outlooks, given the cost of a new segment and, by age, that of one which is rejuvenated again."""

        def valued(outlook: Outlook, entering: Array | None, decisions: Decisions | None) -> Valued:
            after = after_rejuvenating(entering, problem.younger, outlook.periods)
            return induct(outlook, problem.prices, after_replacing, after, decisions)

        def new() -> Valued:
            if second and problem.repeat and problem.new is problem.rejuvenated and not follow:
                return second
            return valued(problem.new, second.cost_of_entering if second else None, follow.new if follow else None)

        second = None
        if problem.rejuvenated:
            second = valued(problem.rejuvenated, entering_again, follow.rejuvenated if follow else None)
        return Solution(problem, new, second, successor)

    if problem.repeat and problem.rejuvenated:
        return _with_repeats(problem, sweep, successor, tolerance)
    if successor:
        return sweep(successor.new.cost_from_new)
    if problem.new.tests and not near:  # the answer without them is far cheaper to reach
        near = solve(problem.without_tests(), tolerance=1e-4)
    start = near.new.cost_from_new if near else np.zeros(len(problem.prices.discount))
    return _secant(sweep, start, problem.prices.discount, tolerance)


def after_rejuvenating(
    entering: Array | None, younger: Array | None, periods: int, columns: Array | None = None
) -> Array:
    """By period, the cost from the moment of rejuvenation on, given that of entering the second outlook at each age."""
    if entering is None or younger is None:
        return np.full((periods, 1), np.inf)
    padded = np.vstack([np.full(entering.shape[-1], np.inf), entering])
    row = np.minimum(younger[:periods] + 1, len(entering))
    return padded.take(row * padded.shape[1] + (np.arange(row.shape[1]) if columns is None else columns))


def _with_repeats(
    problem: Problem, sweep: Callable[[Array, Array], Solution], successor: Solution | None, tolerance: float
) -> Solution:
    """The unknowns are the cost of a new segment, and then that of entering the second outlook at each age."""
    assert problem.rejuvenated
    latest: list[Solution] = []

    def costs(given: Array) -> Array:
        latest[:] = [solution := sweep(successor.new.cost_from_new if successor else given[0], given[1:])]
        assert solution.rejuvenated
        return np.vstack([solution.replacement.new.cost_from_new, solution.rejuvenated.cost_of_entering])

    fixed_point(costs, np.zeros((1 + problem.rejuvenated.periods, len(problem.prices.discount))), tolerance / 20)
    return latest[0]


def _secant(sweep: Callable[[Array], Solution], cost: Array, discount: Array, tolerance: float) -> Solution:
    slope, last_cost, last_result = np.zeros_like(cost), cost, cost
    for _ in range(500):
        solution = sweep(cost)
        result = solution.new.cost_from_new
        if np.all(np.abs(result - cost) <= tolerance * np.abs(result)):
            return solution
        moved = np.abs(cost - last_cost) > 1e-13 * np.abs(cost)
        np.divide(result - last_result, cost - last_cost, out=slope, where=moved)
        last_cost, last_result = cost, result
        cost = cost + (result - cost) / (1 - np.clip(slope, 0, discount))
    raise NotSettled("the cost of a new segment did not settle")


@dataclass(frozen=True)
class PolicyTable:
    """Actions and present costs by age in periods and past failures, with any batch axes first."""

    action_codes: Array
    present_value: Array

    @property
    def actions(self) -> Array:
        return np.array(ACTIONS)[self.action_codes]


def solve_policy(
    failures: ArrayLike,
    *,
    failure_cost: ArrayLike,
    replace_cost: ArrayLike,
    discount_factor: ArrayLike,
    rejuvenate_cost: ArrayLike | None = None,
    rejuvenation_periods: int = 10,
    repeat_rejuvenation: bool = False,
) -> PolicyTable:
    """The best of waiting, rejuvenating and replacing like for like, from a segment's expected failures in a period.

    `failures` is by age and past failures; its last age and last count stand for all beyond. A leading axis is a batch
    of problems, and each cost may then have a value for each.
    """
    means = np.asarray(failures, float)
    if means.ndim not in (2, 3) or not np.all(np.isfinite(means) & (means >= 0)):
        raise ValueError("`failures` must be an array of ages by failure counts, finite and not negative")
    if not np.all((np.asarray(discount_factor) > 0) & (np.asarray(discount_factor) < 1)):
        raise ValueError("`discount_factor` must lie between 0 and 1, such as 1 / 1.05")
    outlook = Outlook(np.ascontiguousarray(np.moveaxis(means.reshape(-1, *means.shape[-2:]), 0, -1)))
    batch = outlook.failures.shape[-1]
    costs = (
        failure_cost,
        replace_cost,
        np.inf if rejuvenate_cost is None else rejuvenate_cost,
        np.inf,
        discount_factor,
    )
    problem = Problem(outlook, Prices(*(np.broadcast_to(np.asarray(cost, float), batch) for cost in costs)))
    if rejuvenate_cost is not None:
        younger = np.repeat(np.maximum(np.arange(outlook.periods) - rejuvenation_periods, 0)[:, None], batch, axis=1)
        problem = replace(problem, rejuvenated=outlook, younger=younger, repeat=repeat_rejuvenation)
    new = solve(problem).new
    return PolicyTable(*(np.moveaxis(table, -1, 0).reshape(means.shape) for table in (new.decisions.action, new.value)))
