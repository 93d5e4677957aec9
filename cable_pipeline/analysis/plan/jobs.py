"""Every possible job on every segment: solved for its class, and priced at the segment's own length."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cable_pipeline.analysis.policies.cases import Case
from cable_pipeline.hazards.grouping import group, group_mean
from cable_pipeline.policies.batch import ALL_ACTIONS, Batch
from cable_pipeline.policies.budget import UNSCHEDULED, Offers, Schedule
from cable_pipeline.policies.classes import LOST_SUPPLY, Classes, Segments, classify
from cable_pipeline.policies.conditions import SEVERE_NEUTRAL
from cable_pipeline.policies.model import CableModel
from cable_pipeline.policies.options import JOBS, REJUVENATING, REPLACING, TESTING, Renewed, options
from cable_pipeline.policies.outlook import NONE
from cable_pipeline.policies.projection import by_year
from cable_pipeline.policies.stationary import solve
from cable_pipeline.threads import on_all_cores

MOST_CLASSES, MOST_RENEWED = 24_000, 300
_CHUNK = 1500


@dataclass(frozen=True)
class ClassJobs:
    """By plan year, job and class, unless stated. Money is for the class's own mean segment."""

    saving: np.ndarray  # minus infinity where the job is not open
    due: np.ndarray
    follow_up: np.ndarray  # by year, rejuvenate or replace, and class
    failures: np.ndarray  # with the year of the failures as a first axis
    choices: np.ndarray  # by year, action and class: the cost of that action under the best policy
    policy_action: np.ndarray  # by year and class
    idle_failures: np.ndarray  # by year and class
    idle_cost: np.ndarray  # by class
    test_kind: np.ndarray  # by class: its name
    test_price: np.ndarray  # by class


@dataclass(frozen=True)
class Jobs:
    """Segments of all types. Every array but those of `classes` is by segment."""

    classes: ClassJobs
    of_class: np.ndarray
    keys: np.ndarray
    length: np.ndarray
    age: np.ndarray
    past_failures: np.ndarray
    has_test: np.ndarray  # a result that still holds
    has_lost_neutral: np.ndarray  # likewise
    customers: np.ndarray
    customer_minutes: np.ndarray  # without those of a second fault
    energy_kwh: np.ndarray
    failure_cost: np.ndarray
    price: np.ndarray  # by job and segment
    scale: np.ndarray  # its replacement cost over its class's
    risk: np.ndarray  # its failures over its class's

    @property
    def years(self) -> int:
        return len(self.classes.saving)

    @cached_property
    def idle_cost(self) -> float:
        return float(self.classes.idle_cost[self.of_class] @ self.scale)

    @cached_property
    def idle_failures(self) -> np.ndarray:
        """By year."""
        return self.classes.idle_failures @ np.bincount(self.of_class, self.risk, len(self.classes.idle_cost))

    def only(self, rows: np.ndarray) -> "Jobs":
        return replace(
            self,
            **{
                name: getattr(self, name).take(rows, axis=-1) for name in self.__dataclass_fields__ if name != "classes"
            },
        )

    def offers(self) -> Offers:
        """The jobs that are due."""
        saving = np.where(self.classes.due, self.classes.saving, -np.inf).take(self.of_class, axis=-1)
        saving *= self.scale
        spend = np.broadcast_to(self.price, saving.shape).copy()
        for year, follow_up in enumerate(self.classes.follow_up):
            spend[year, TESTING] += (follow_up.take(self.of_class, axis=-1) * self.price[REJUVENATING:]).sum(axis=0)
        return Offers(saving, spend)

    def by_class(self, *apart: np.ndarray) -> tuple["Jobs", np.ndarray]:
        """Each class as if it were one long segment, with one of its segments. Differences in `apart` split a class."""
        label, first = group(self.of_class, *apart)
        price = np.array([np.bincount(label, row) for row in self.price])
        scale, risk = np.bincount(label, self.scale), np.bincount(label, self.risk)
        means: dict[str, Any] = {
            name: group_mean(label, getattr(self, name), self.risk + 1e-300) for name in LOST_SUPPLY
        }
        return replace(self.only(first), price=price, scale=scale, risk=risk, **means), first

    def policy_schedule(self) -> Schedule:
        """The best policy's first job on each segment, if no further failure occurs."""
        action = self.classes.policy_action
        year = np.argmax(action != NONE, axis=0)
        job = action[year, np.arange(len(year))] - 1
        return Schedule(
            np.where(job >= 0, year, UNSCHEDULED)[self.of_class], np.maximum(job, 0)[self.of_class].astype(int)
        )

    def saving(self, plan: Schedule) -> np.ndarray:
        """By segment."""
        rows, saving = plan.planned, np.zeros(len(plan.year))
        saving[rows] = self.classes.saving[plan.year[rows], plan.job[rows], self.of_class[rows]] * self.scale[rows]
        return saving

    def shares(self, plan: Schedule) -> np.ndarray:
        """By job and planned segment, the chance that it is done: a test may lead to either kind of work."""
        rows = plan.planned
        shares = (plan.job[rows] == np.arange(len(JOBS))[:, None]).astype(float)
        tests = rows[is_test := plan.job[rows] == TESTING]
        shares[REJUVENATING:, is_test] = self.classes.follow_up[plan.year[tests], :, self.of_class[tests]].T
        return shares

    def spend(self, plan: Schedule) -> np.ndarray:
        """By segment, with the expected cost of the work that a test calls for."""
        rows, spend = plan.planned, np.zeros(len(plan.year))
        spend[rows] = (self.shares(plan) * self.price.take(rows, axis=1)).sum(axis=0)
        return spend

    def failures(self, plan: Schedule, weight: np.ndarray | float = 1.0) -> np.ndarray:
        """By year, the sum over segments of expected failures times their weight."""
        classes, rows, weights = self.classes, plan.planned, self.risk * weight
        worked = classes.failures[:, plan.year[rows], plan.job[rows], self.of_class[rows]] @ weights[rows]
        weights[rows] = 0
        return worked + classes.idle_failures @ np.bincount(self.of_class, weights, len(classes.idle_cost))


def load_jobs(
    cases: list[Case], years: int, workers: int, most_classes: int = MOST_CLASSES, most_renewed: int = MOST_RENEWED
) -> Jobs | None:
    """The jobs on the register's segments, or None if there are none."""
    cases = [
        case if real.all() else replace(case, keys=case.keys[real], stock=case.stock[real])
        for case in cases
        if (real := case.keys >= 0).any()
    ]
    if not cases:
        return None
    total = sum(len(case.stock) for case in cases)

    def classed(case: Case) -> _Classed:
        share_of_classes = max(most_classes * len(case.stock) // total, most_classes // 40)
        return _classed(case, years, share_of_classes, most_renewed)

    types = on_all_cores(classed, cases, workers)
    chunks = [(own, slice(at, at + _CHUNK)) for own in types for at in range(0, len(own.classes.members), _CHUNK)]
    solved = on_all_cores(lambda chunk: _class_jobs(*chunk, years), chunks, workers)
    by_class = {name: np.concatenate([vars(part)[name] for part in solved], axis=-1) for name in vars(solved[0])}
    return _by_segment(ClassJobs(**by_class), types)


@dataclass(frozen=True)
class _Classed:
    """A type's stock in classes, with what becomes of a segment once it is renewed."""

    case: Case
    batch: Batch
    classes: Classes
    renewed: Renewed


def _classed(case: Case, years: int, most_classes: int, most_renewed: int) -> _Classed:
    batch = Batch([case.model], case.oldest, years)
    classes = classify(case.stock, case.model, most_classes, most_renewed)
    renewals = solve(batch.problem(classes.renewed, ALL_ACTIONS), tolerance=1e-8)
    periods = int(np.ceil(years / batch.conventions.period_years - 1e-9))
    return _Classed(case, batch, classes, Renewed(renewals, periods))


def _by_segment(classes: ClassJobs, types: list[_Classed]) -> Jobs:
    """The types' classes lie end to end in `classes`, and so do their segments."""

    def joined(of: Callable[[Segments, CableModel], np.ndarray]) -> np.ndarray:
        return np.concatenate([of(own.case.stock, own.case.model) for own in types])

    def over_its_class(of: Callable[[Segments, CableModel], np.ndarray]) -> np.ndarray:
        return joined(of) / np.concatenate([of(own.classes.members, own.case.model) for own in types])[of_class]

    first = np.cumsum([0] + [len(own.classes.members) for own in types[:-1]])
    of_class = np.concatenate([own.classes.of_segment + at for own, at in zip(types, first, strict=True)])
    price = np.empty((len(JOBS), len(of_class)))
    price[TESTING] = classes.test_price[of_class]
    price[REJUVENATING] = joined(lambda stock, model: stock.work_cost(model.costs, "rejuvenate"))
    price[REPLACING] = joined(lambda stock, model: stock.work_cost(model.costs, "replace"))
    return Jobs(
        classes,
        of_class,
        keys=np.concatenate([own.case.keys for own in types]),
        length=joined(lambda stock, _: stock.length),
        age=joined(lambda stock, _: stock.age),
        past_failures=joined(lambda stock, _: stock.failures),
        has_test=joined(lambda stock, model: stock.holds_test(model.conventions)),
        has_lost_neutral=joined(lambda stock, _: stock.neutral == SEVERE_NEUTRAL),
        customers=joined(lambda stock, _: stock.customers),
        customer_minutes=joined(lambda stock, _: stock.customer_minutes - stock.second_fault_minutes),
        energy_kwh=joined(lambda stock, _: stock.energy_kwh - stock.second_fault_kwh),
        failure_cost=joined(lambda stock, model: stock.failure_cost(model.costs)),
        price=price,
        scale=over_its_class(lambda stock, model: stock.work_cost(model.costs, "replace")),
        risk=over_its_class(lambda stock, model: stock.size(model.hazard)),
    )


def _class_jobs(own: _Classed, rows: slice, years: int) -> ClassJobs:
    """A job within a period saves between what it would at the period's start and at the next one's."""
    batch, classes, renewed = own.batch, own.classes, own.renewed
    period = batch.conventions.period_years
    prospect = batch.prospect(classes, ALL_ACTIONS, rows)
    valued = prospect.valued(renewed.solution)
    found = options(prospect, valued, renewed)
    step = np.floor(np.arange(years) / period + 1e-9).astype(int)
    saving = found.idle_cost - found.cost
    next_saving = np.nan_to_num(np.concatenate([saving[1:], np.zeros_like(saving[:1])]), neginf=0)
    gone = np.maximum(np.arange(years) / period - step, 0)[:, None, None]
    idle_failures, failures = (by_year(own, period, years) for own in (found.idle_failures, found.failures[:, step]))
    for year in range(years):
        failures[year, year + 1 :] = idle_failures[year]
    return ClassJobs(
        (1 - gone) * saving[step] + gone * next_saving[step],
        found.due[step],
        found.follow_up[step],
        failures,
        np.array([valued.choices(at) for at in step]),
        found.policy_action[step],
        idle_failures,
        found.idle_cost,
        np.array([test.name for test in own.case.model.tests])[found.test_kind],
        own.case.model.test_prices[found.test_kind],
    )
