"""Schedules of jobs within a budget: the best one with its bound, and the rules of thumb to compare it with."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cable_pipeline.analysis.jobs import Jobs
from cable_pipeline.errors import InputError
from cable_pipeline.policies.budget import (
    UNSCHEDULED,
    Offers,
    Schedule,
    budget_prices,
    saving_bound,
    schedule,
    schedule_in_order,
)
from cable_pipeline.policies.options import JOBS
from cable_pipeline.settings.decisions import Budget

_MOST_PRICED = 10_000  # beyond this many candidates, prices are found on their classes


def yearly_budgets(budget: Budget) -> np.ndarray:
    return np.broadcast_to(np.array(budget.annual or [np.inf], float), budget.plan_years)


def nothing(size: int) -> Schedule:
    return Schedule(np.full(size, UNSCHEDULED), np.zeros(size, int))


@dataclass(frozen=True)
class Plan:
    schedule: Schedule
    saving_bound: float


@dataclass
class Planner:
    """Plans for these jobs. The forced ones are part of every plan, and are paid for first."""

    jobs: Jobs
    forced: Schedule
    forbidden: np.ndarray
    first_year: int = 0
    _prices: np.ndarray | None = field(default=None, repr=False)

    @cached_property
    def free(self) -> np.ndarray:
        return (self.forced.year == UNSCHEDULED) & ~self.forbidden

    @cached_property
    def candidates(self) -> np.ndarray:
        return np.flatnonzero(self.free & np.take(self.jobs.classes.due.any(axis=(0, 1)), self.jobs.of_class))

    @cached_property
    def _open(self) -> Jobs:
        return self.jobs.only(self.candidates)

    @cached_property
    def _offers(self) -> Offers:
        return self._open.offers()

    @cached_property
    def _priced(self) -> Offers:
        return self._open.by_class()[0].offers() if len(self.candidates) > _MOST_PRICED else self._offers

    @cached_property
    def committed(self) -> np.ndarray:
        return self.spend_by_year(self.forced)

    @cached_property
    def _policy(self) -> tuple[Schedule, np.ndarray]:
        unlimited = self._with_forced(self._open.policy_schedule(), self.candidates)
        return unlimited, self.spend_by_year(unlimited)

    @property
    def unlimited_spend(self) -> np.ndarray:
        return self._policy[1]

    def by_class(self) -> "Planner":
        """A planner that takes or leaves each class whole: much quicker, and close when classes are small."""
        jobs, first = self.jobs.by_class(self.forced.year, self.forced.job, self.forbidden)
        return Planner(
            jobs,
            Schedule(self.forced.year[first], self.forced.job[first]),
            self.forbidden[first],
            self.first_year,
            self._prices,
        )

    def spend_by_year(self, plan: Schedule) -> np.ndarray:
        planned = np.flatnonzero(plan.year >= 0)
        spend = self.jobs.only(planned).spend(Schedule(plan.year[planned], plan.job[planned]))
        return np.bincount(plan.year[planned], spend, self.jobs.years)

    def best(self, budgets: np.ndarray, *, rough: bool = False) -> Plan:
        """The best policy's own schedule if it fits; otherwise the least-cost one that does."""
        left = self._left(budgets)
        offers, prices = self._offers.within(left), np.zeros(len(left))
        if np.all(self.unlimited_spend <= budgets):
            plan = self._policy[0]
        else:
            priced = offers if self._priced is self._offers else self._priced.within(np.where(left > 0, np.inf, -1))
            self._prices = prices = budget_prices(priced, left, self._prices, rough=rough)
            plan = self._with_forced(schedule(offers, left, prices), self.candidates)
        return Plan(plan, saving_bound(offers, left, prices) + float(self.jobs.saving(self.forced).sum()))

    def in_order(self, priority: np.ndarray, tie_break: np.ndarray, budgets: np.ndarray) -> Schedule:
        """Replace the segments with a positive priority, the highest first, whether or not that pays."""
        replace = JOBS.index("replace")
        is_open = np.isfinite(self.jobs.classes.saving[0, replace])[self.jobs.of_class]
        rows = np.flatnonzero(self.free & is_open & (priority > 0))
        order = np.lexsort((-tie_break[rows], -priority[rows]))
        return self._with_forced(
            schedule_in_order(order, self.jobs.price[replace, rows], self._left(budgets), replace), rows
        )

    def _left(self, budgets: np.ndarray) -> np.ndarray:
        if (over := np.flatnonzero(self.committed > budgets)).size:
            raise InputError(
                "cable.toml, budget.force: "
                f"the jobs forced in {self.first_year + over[0]} cost {self.committed[over[0]]:,.0f}, "
                f"over that year's budget of {budgets[over[0]]:,.0f}. Raise the budget, or force fewer."
            )
        return budgets - self.committed

    def _with_forced(self, chosen: Schedule, rows: np.ndarray) -> Schedule:
        year, job = self.forced.year.copy(), self.forced.job.copy()
        year[rows], job[rows] = chosen.year, chosen.job
        return Schedule(year, job)
