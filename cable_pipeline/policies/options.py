"""What each possible job would cost and save, for a plan that gives a segment at most one job.

An option is one action in one period. Apart from that job, and the work that a test's result calls for at once, nothing
is done to the segment in the plan's years. After them the best policy resumes.
"""

from dataclasses import dataclass

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.batch import Today
from cable_pipeline.policies.induction import Valued
from cable_pipeline.policies.kernels import TIE
from cable_pipeline.policies.life import NONE, REJUVENATE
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


class Renewed:
    """What becomes of a renewed segment that is then left alone for the rest of the plan's `periods`."""

    def __init__(self, solution: Solution, periods: int) -> None:
        self.solution, self.periods = solution, periods
        self.replaced = _left_alone(solution.replacement.new, periods)
        self.rejuvenated = _left_alone(solution.rejuvenated, periods) if solution.rejuvenated else None


def options(today: Today, renewed: Renewed) -> Options:
    """Cost every option within the plan's periods, for a batch of one model."""
    valued, periods = today.valued, renewed.periods
    life, prices, size = valued.life, valued.prices, len(today.scale)
    discount = prices.discount ** np.arange(life.periods)[:, None]

    record = np.zeros((periods + 1, *life.failures.shape[1:]))
    record[0, 0] = 1
    for period in range(periods):
        record[period + 1] = life.advance(record[period], life.failures[period])
    idle_failures = (record[:-1] * life.failures[:periods]).sum(axis=1)
    running = discount[:periods] * (record[:-1] * life.idle_cost(prices, slice(periods))).sum(axis=1)
    before = np.vstack([np.zeros(size), np.cumsum(running, axis=0)])
    idle_cost = before[-1] + discount[periods] * (record[-1] * valued.value[periods]).sum(axis=0)

    cost = np.full((periods, len(JOBS), size), np.inf)
    failures = np.broadcast_to(idle_failures[:, None, None], (periods, *cost.shape)).astype(np.float32)
    follow_up = np.zeros((periods, 2, size))
    renewals = [(REPLACING, prices.replace, renewed.replaced, np.zeros_like(today.younger))]
    if renewed.rejuvenated:
        renewals.append((REJUVENATING, prices.rejuvenate, renewed.rejuvenated, today.younger))
    for period in range(periods):
        for job, price, (values, later_failures), ages in renewals:
            age = np.minimum(ages[period], values.shape[1] - 1)
            cost[period, job] = np.where(
                age >= 0, price + today.scale * values[periods - period, age, today.route], np.inf
            )
            failures[period:, period, job] = today.scale * later_failures[: periods - period, age, today.route]
        if period < len(valued.test):
            acted, spent, passed_failures = _after_test(valued, record[period], period, periods, discount)
            follows = np.where(valued.decisions.work[period] == REJUVENATE, REJUVENATING, REPLACING)
            columns = np.arange(size)
            work = np.where(acted > 0, cost[period, follows, columns], 0)
            is_open = np.isfinite(valued.test[period, 0])
            cost[period, TESTING] = np.where(is_open, prices.test + acted * work + spent, np.inf)
            after_work = failures[period:, period][:, follows, columns]
            failures[period:, period, TESTING] = passed_failures + acted * after_work
            follow_up[period, follows - 1, columns] = acted
    cost = before[:-1, None] + discount[:periods, None] * cost
    choices = np.array([valued.choices(period) for period in range(periods)])
    due = np.logical_or.accumulate(choices[:, 1:] < choices[:, NONE, None] * TIE, axis=0) & np.isfinite(cost)
    return Options(idle_cost, idle_failures, cost, failures, follow_up, due, valued.decisions.action[:periods, 0])


def _left_alone(valued: Valued, periods: int) -> tuple[Array, Array]:
    """For a renewed segment of each age: its cost if left for so many periods, and its failures so many periods on."""
    life = valued.life
    onward = np.minimum(np.arange(life.periods) + 1, life.periods - 1)
    running = life.idle_cost(valued.prices, slice(None))
    value, failures = valued.value, life.failures
    values, later = [value[:, 0]], [failures[:, 0]]
    for _ in range(periods):
        value, failures = life.expect(np.array([value[onward], failures[onward]]), life.failures)
        value = running + valued.prices.discount * value
        values.append(value[:, 0])
        later.append(failures[:, 0])
    return np.array(values), np.array(later)


def _after_test(valued: Valued, record: Array, start: int, periods: int, discount: Array) -> tuple[Array, Array, Array]:
    """The chance that a test leads to work; and for the segments that pass, their cost and their failures by period."""
    life, prices = valued.life, valued.prices
    assert life.tests and valued.acts is not None
    mass = life.tests.chance[start][:, None] * record
    acted = (mass * valued.acts[start, 0]).sum(axis=(0, 1))
    mass = mass * ~valued.acts[start, 0]
    lapses, cost, failures = start + life.tests.hold, np.zeros_like(acted), []
    end = max(periods, lapses)
    for period in range(start, end):
        if period < lapses:
            means, upkeep = life.tested(period, start)
        else:
            mass = mass.sum(axis=0, keepdims=True)
            means, upkeep = life.failures[period], 0.0 if life.upkeep is None else life.upkeep[period]
        failures.append((mass * means).sum(axis=(0, 1)))
        cost += discount[period - start] * (failures[-1] * prices.failure + (mass * upkeep).sum(axis=(0, 1)))
        mass = life.advance(mass, means)
    cost += discount[end - start] * (mass * valued.value[end]).sum(axis=(0, 1))
    return acted, cost, np.array(failures[: periods - start])
