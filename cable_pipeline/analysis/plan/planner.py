"""Schedules of jobs within a budget: the best one with its bound, and the rules of thumb to compare it with."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from cable_pipeline.analysis.plan.jobs import Jobs
from cable_pipeline.bundling.overspend import overspend_chance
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
from cable_pipeline.policies.options import REJUVENATING, REPLACING, TESTING

_MOST_PRICED = 10_000  # beyond this many candidates, prices are found on their classes
_MOST_CANDIDATES = 20_000  # beyond this, other budgets are planned for lots of like segments
_LOTS_A_BUDGET = 100


@dataclass(frozen=True)
class Plan:
    schedule: Schedule
    saving_bound: float
    prices: np.ndarray  # by year: what one more unit of its money would save


@dataclass(frozen=True)
class Approval:
    """The approved jobs that are still to do are among the forced ones. Nothing else is added to their years."""

    is_closed: np.ndarray  # by year
    project: np.ndarray  # by segment: a place in `ids`, or -1
    ids: tuple[str, ...]


@dataclass
class Planner:
    """Plans for these jobs. The forced ones are part of every plan, and are paid for first."""

    jobs: Jobs
    budgets: np.ndarray  # as stated; the methods take others too
    forced: Schedule
    barred: np.ndarray
    overtaken: np.ndarray  # barred, since the register shows it as retired or injected after the records end
    first_year: int
    approval: Approval | None = None
    _prices: np.ndarray | None = field(default=None, init=False, repr=False)

    @property
    def is_closed(self) -> np.ndarray:
        return self.approval.is_closed if self.approval else np.zeros(self.jobs.years, bool)

    def part(self, rows: np.ndarray, jobs: Jobs) -> Self:
        """The planner of these jobs, which stand for these segments."""
        approval = self.approval and replace(self.approval, project=self.approval.project[rows])
        return replace(
            self,
            jobs=jobs,
            forced=self.forced.only(rows),
            barred=self.barred[rows],
            overtaken=self.overtaken[rows],
            approval=approval,
        )

    @cached_property
    def free(self) -> np.ndarray:
        return (self.forced.year == UNSCHEDULED) & ~self.barred

    @cached_property
    def candidates(self) -> np.ndarray:
        return np.flatnonzero(self.free & np.take(self.jobs.classes.due.any(axis=(0, 1)), self.jobs.of_class))

    @cached_property
    def _open(self) -> Jobs:
        return self.jobs.only(self.candidates)

    @cached_property
    def _class_offers(self) -> Offers:
        return self._open.by_class()[0].offers()

    @cached_property
    def committed(self) -> np.ndarray:
        return self.spend_by_year(self.forced)

    @cached_property
    def _unlimited(self) -> Schedule:
        return self._with_forced(self._open.policy_schedule(), self.candidates)

    @cached_property
    def unlimited_spend(self) -> np.ndarray:
        return self.spend_by_year(self._unlimited)

    @property
    def price_of_all(self) -> float:
        """Enough to replace every segment."""
        return float(self.jobs.price[REPLACING].sum())

    def coarse(self, budgets: np.ndarray) -> "Planner":
        """For a large network, a quicker planner that takes or leaves lots of like segments within such budgets."""
        if len(self.candidates) <= _MOST_CANDIDATES:
            return self
        of_class, dearest = self.jobs.of_class, budgets.mean() / _LOTS_A_BUDGET
        lots = np.ceil(np.bincount(of_class, self.jobs.price.max(axis=0)) / dearest).clip(1, len(of_class)).astype(int)
        lot = np.arange(len(of_class)) % lots[of_class]
        jobs, first = self.jobs.by_class(lot, self.forced.year, self.forced.job, self.barred)
        return self.part(first, jobs)

    def saving(self, plan: Schedule) -> float:
        return float(self.jobs.saving(plan).sum())

    def overspend_chances(self, plan: Schedule, budgets: np.ndarray) -> np.ndarray:
        """By year, the chance that the work that tests call for takes the spend over the budget."""
        planned, rooms = plan.planned, budgets - self.spend_by_year(plan)
        odds, prices = self.jobs.shares(plan)[REJUVENATING:], self.jobs.price[REJUVENATING:, planned]
        chances, year_of_test = [], np.where(plan.job[planned] == TESTING, plan.year[planned], UNSCHEDULED)
        for year, room in enumerate(rooms):
            follows = (year_of_test == year) & (odds > 0)
            chances.append(overspend_chance(odds[follows], prices[follows], room + odds[follows] @ prices[follows]))
        return np.array(chances)

    def spend_by_year(self, plan: Schedule) -> np.ndarray:
        planned = plan.planned
        return np.bincount(plan.year[planned], self.jobs.spend(plan)[planned], self.jobs.years)

    def best(self, budgets: np.ndarray, *, rough: bool = False) -> Plan:
        """The best policy's own schedule if it fits; otherwise the least-cost one that does."""
        left = self._left(budgets)
        offers, prices = self._open.offers().within(left), np.zeros(len(left))
        if np.all(self.unlimited_spend <= np.where(self.is_closed, self.committed, budgets)):
            plan = self._unlimited
        else:
            are_few = len(self.candidates) <= _MOST_PRICED
            priced = offers if are_few else self._class_offers.within(np.where(left > 0, np.inf, -1))
            self._prices = prices = budget_prices(priced, left, self._prices, rough=rough)
            plan = self._with_forced(schedule(offers, left, prices), self.candidates)
        return Plan(plan, saving_bound(offers, left, prices) + float(self.jobs.saving(self.forced).sum()), prices)

    def ranking(self, priority: np.ndarray, tie_break: np.ndarray) -> np.ndarray:
        """The segments with a positive priority that may be replaced, the highest first."""
        is_open = np.isfinite(self.jobs.classes.saving[0, REPLACING])[self.jobs.of_class]
        rows = np.flatnonzero(self.free & is_open & (priority > 0))
        return rows[np.lexsort((_places(-tie_break[rows]), _places(-priority[rows])))]

    def in_order(self, ranking: np.ndarray, budgets: np.ndarray) -> Schedule:
        """Replace segments in this order, whether or not that pays."""
        chosen = schedule_in_order(self.jobs.price[REPLACING, ranking], self._left(budgets), REPLACING)
        return self._with_forced(chosen, ranking)

    def rules_of_thumb(self, budgets: np.ndarray) -> dict[str, Schedule]:
        age, failures = self.jobs.age, self.jobs.past_failures
        return {
            "oldest_first": self.in_order(self.ranking(age, failures), budgets),
            "most_failures_first": self.in_order(self.ranking(failures, age), budgets),
        }

    def _left(self, budgets: np.ndarray) -> np.ndarray:
        if (over := np.flatnonzero((self.committed > budgets) & ~self.is_closed)).size:
            raise InputError(
                "cable.toml, budget.force: "
                f"the jobs forced in {self.first_year + over[0]} cost {self.committed[over[0]]:,.0f}, "
                f"over that year's budget of {budgets[over[0]]:,.0f}. Raise the budget, or force fewer."
            )
        return np.where(self.is_closed, 0, budgets - self.committed)

    def _with_forced(self, chosen: Schedule, rows: np.ndarray) -> Schedule:
        year, job = self.forced.year.copy(), self.forced.job.copy()
        year[rows], job[rows] = chosen.year, chosen.job
        return Schedule(year, job)


def _places(values: np.ndarray) -> np.ndarray:
    """Each value's place among the distinct ones. Ages and counts have few, and small integers sort far faster."""
    places, distinct = pd.factorize(values, sort=True)
    return places.astype(np.min_scalar_type(len(distinct)))
