"""What each possible job would cost and save, for a plan that gives a segment at most one job.

An option is one action in one period. Apart from that job, and the work that a test's result calls for at once, nothing
is done to the segment in the plan's years. After them the best policy resumes. A class has one kind of test: the best
in the period when a test is first due.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.batch import Prospect
from cable_pipeline.policies.induction import Decisions, Valued
from cable_pipeline.policies.kernels import TIE
from cable_pipeline.policies.outlook import NONE, REJUVENATE, REPLACE, TEST
from cable_pipeline.policies.stationary import Solution

JOBS = ("test", "rejuvenate", "replace")
TESTING, REJUVENATING, REPLACING = range(len(JOBS))


@dataclass(frozen=True)
class Options:
    """Arrays by period of the job, job and class, unless stated."""

    idle_cost: Array  # by class: lifecycle cost with no job
    idle_failures: Array  # by period and class
    cost: Array  # lifecycle cost with the job; infinite where it is not open
    failures: Array  # with the period of the failures as a first axis
    follow_up: Array  # by period, rejuvenate or replace, and class: the chance that a test leads to it
    due: Array  # the policy prefers the job to waiting, in this period or an earlier one
    policy_action: Array  # by period and class, while no further failure occurs
    test_kind: Array  # by class


class LeftAlone(NamedTuple):
    """A renewed segment that gets no further work, by periods ahead, age and renewal class."""

    cost: Array  # if it is left for so many periods, and the best policy then resumes
    failures: Array  # in the period so far ahead


class Renewed:
    """What becomes of a renewed segment that is then left alone for the rest of the plan's `periods`."""

    def __init__(self, solution: Solution, periods: int) -> None:
        self.solution, self.periods = solution, periods
        self.replaced = _left_alone(solution.replacement.new, periods, oldest=0)
        self.rejuvenated = _left_alone(solution.rejuvenated, periods) if solution.rejuvenated else None


class _Idle(NamedTuple):
    """The plan's periods with no job."""

    mass: Array  # by period and failure count: the chance of that count at the period's start
    failures: Array  # by period
    cost_before: Array  # by period: the present cost of the periods before it
    cost: Array  # lifecycle cost


class _Job(NamedTuple):
    """One job in one period."""

    cost: Array  # of all from that period on, discounted to it
    failures: Array  # by period, from that one on


class _Tested(NamedTuple):
    """A test in one period. `cost` and `failures` are those of the segments that pass it."""

    leads_to_work: Array  # the chance of rejuvenating, and of replacing
    cost: Array
    failures: Array


def options(prospect: Prospect, valued: Valued, renewed: Renewed) -> Options:
    """Cost every option within the plan's periods, for a batch of one model."""
    periods = renewed.periods
    prices, classes = valued.prices, np.arange(len(valued.replace))
    decisions = valued.first_decisions(periods)
    discount = prices.discount[0] ** np.arange(valued.outlook.periods)[:, None]
    idle = _without_a_job(valued, periods, discount)

    cost = np.full((periods, len(JOBS), len(classes)), np.inf)
    failures = np.broadcast_to(idle.failures[:, None, None], (periods, *cost.shape)).astype(np.float32)
    follow_up = np.zeros((periods, 2, len(classes)))
    preferred = _preferred_to_waiting(valued, periods)
    kind = _kind_of_test(valued, preferred[:, TESTING])
    for period in range(periods):
        for job, renewal in _renewals(prospect, renewed, period).items():
            cost[period, job], failures[period:, period, job] = renewal.cost, renewal.failures
        if period < len(valued.test):
            tested = _after_test(valued, decisions, kind, idle.mass[period], period, periods, discount)
            work = _Job(cost[period, REJUVENATING:], failures[period:, period, REJUVENATING:])
            price = np.where(np.isfinite(valued.test[period, 0]), prices.test[kind, classes], np.inf)
            test = _test_and_its_work(price, tested, work)
            cost[period, TESTING], failures[period:, period, TESTING] = test.cost, test.failures
            follow_up[period] = tested.leads_to_work
    cost = idle.cost_before[:, None] + discount[:periods, None] * cost
    due, action = preferred & np.isfinite(cost), decisions.action[:periods, 0]
    return Options(idle.cost, idle.failures, cost, failures, follow_up, due, action, kind)


def _kind_of_test(valued: Valued, is_due: Array) -> Array:
    """Where none is due, the best in the first period that allows one."""
    offered = min(len(valued.kind), len(is_due))
    if not offered:
        return np.zeros(is_due.shape[-1], np.int8)
    first = np.argmax(np.isfinite(valued.test[:offered, 0]).astype(int) + is_due[:offered], axis=0)
    return valued.kind[first, 0, np.arange(len(first))]


def _without_a_job(valued: Valued, periods: int, discount: Array) -> _Idle:
    outlook = valued.outlook
    mass = outlook.counts_without_work(periods)
    running = discount[:periods] * (mass[:-1] * outlook.idle_cost(valued.prices, slice(periods))).sum(axis=1)
    before = np.vstack([np.zeros(mass.shape[-1]), np.cumsum(running, axis=0)])
    return _Idle(
        mass=mass[:-1],
        failures=(mass[:-1] * outlook.failures[:periods]).sum(axis=1),
        cost_before=before[:-1],
        cost=before[-1] + discount[periods] * (mass[-1] * valued.value[periods]).sum(axis=0),
    )


def _renewals(prospect: Prospect, renewed: Renewed, period: int) -> dict[int, _Job]:
    """Replacing in a period, and rejuvenating if the type allows it."""
    left = renewed.periods - period
    prices, scale, column = prospect.prices, prospect.scale, prospect.renewal_column

    def job(price: Array, after: LeftAlone, new_age: Array) -> _Job:
        age = np.minimum(new_age, after.cost.shape[1] - 1)
        cost = price + scale * after.cost[left, age, column]
        return _Job(np.where(age >= 0, cost, np.inf), scale * after.failures[:left, age, column])

    jobs = {REPLACING: job(prices.replace, renewed.replaced, np.zeros_like(prospect.younger[period]))}
    if renewed.rejuvenated:
        jobs[REJUVENATING] = job(prices.rejuvenate, renewed.rejuvenated, prospect.younger[period])
    return jobs


def _test_and_its_work(price: Array, tested: _Tested, work: _Job) -> _Job:
    """`work` holds rejuvenating and replacing."""
    chance = tested.leads_to_work
    cost = price + (chance * np.where(chance > 0, work.cost, 0)).sum(axis=0) + tested.cost
    return _Job(cost, tested.failures + (chance * work.failures).sum(axis=1))


def _preferred_to_waiting(valued: Valued, periods: int) -> Array:
    """By period and job: the policy prefers it to waiting, then or earlier."""
    choices = np.array([valued.choices(period) for period in range(periods)])
    return np.logical_or.accumulate(choices[:, TEST:] < choices[:, NONE, None] * TIE, axis=0)


def _left_alone(valued: Valued, periods: int, oldest: int | None = None) -> LeftAlone:
    """For every age, or those up to the `oldest`."""
    outlook, reach = valued.outlook, slice(None if oldest is None else oldest + periods + 1)
    value, means, running = valued.value[reach], outlook.failures[reach], outlook.idle_cost(valued.prices, reach)
    onward = np.minimum(np.arange(len(means)) + 1, len(means) - 1)
    values, later, failures = [value[:, 0]], [means[:, 0]], means
    for _ in range(periods):
        value, failures = outlook.expect(np.array([value[onward], failures[onward]]), means)
        value = running + valued.prices.discount * value
        values.append(value[:, 0])
        later.append(failures[:, 0])
    wanted = slice(None if oldest is None else oldest + 1)
    return LeftAlone(np.array(values)[:, wanted], np.array(later)[:, wanted])


def _after_test(
    valued: Valued, decisions: Decisions, kind: Array, mass: Array, start: int, periods: int, discount: Array
) -> _Tested:
    outlook, prices = valued.outlook, valued.prices
    assert outlook.tests and valued.acts is not None
    mass = outlook.tests.chance_under(kind[None], start) * mass
    acting, work = (mass * valued.acts[start, 0]).sum(axis=1), decisions.work_after(outlook.tests, start)
    acted = np.array([(acting * (work == own)).sum(axis=0) for own in (REJUVENATE, REPLACE)])
    mass = mass * ~valued.acts[start, 0]
    lapses, cost, failures = start + outlook.tests.hold, np.zeros(len(kind)), []
    end = max(periods, lapses)
    for period in range(start, end):
        if period < lapses:
            means, upkeep = outlook.tested(period, start)
        else:
            mass = mass.sum(axis=0, keepdims=True)
            means, upkeep = outlook.failures[period], 0.0 if outlook.upkeep is None else outlook.upkeep[period]
        failures.append((mass * means).sum(axis=(0, 1)))
        cost += discount[period - start] * (failures[-1] * prices.failure + (mass * upkeep).sum(axis=(0, 1)))
        mass = outlook.advance(mass, means)
    cost += discount[end - start] * (mass * valued.value[end]).sum(axis=(0, 1))
    return _Tested(acted, cost, np.array(failures[: periods - start]))
