"""The planner for jobs that share a project's fee, or that must keep to limits besides each year's money."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cable_pipeline.analysis.plan.jobs import ClassJobs, Jobs
from cable_pipeline.analysis.plan.planner import Plan, Planner
from cable_pipeline.bundling import exact
from cable_pipeline.bundling.ledger import Ledger
from cable_pipeline.bundling.menu import FIRST_AREA, JOB_COUNT, KM, MONEY, NO_JOB, PROJECTS, Menu, Terms, drawn_on
from cable_pipeline.bundling.prices import limit_prices
from cable_pipeline.bundling.problem import Problem, sample_weights
from cable_pipeline.bundling.schedule import schedule_in_order, schedule_projects, shortlist
from cable_pipeline.errors import InputError
from cable_pipeline.network.touches import Touches
from cable_pipeline.policies.budget import UNSCHEDULED, Schedule
from cable_pipeline.policies.options import REJUVENATING, REPLACING, TESTING

_BRIDGE = 3  # a sound segment may join a project if it is this many steps from one whose work is due
_SAMPLE = 20_000  # segments; a network with more than this open to work is priced on a sample
_CLOSE_ENOUGH = 0.005


@dataclass(frozen=True)
class Limits:
    """What a plan must keep to besides each year's money."""

    yearly: np.ndarray  # by kind and year, as in `bundling.menu`; infinite for MONEY, and for area 0
    area_names: tuple[str, ...]  # of area 1, 2 and so on
    most_chance: float | None  # of overspending a year's budget

    def key(self, kind: int) -> str:
        """In cable.toml."""
        keys = {MONEY: "annual", KM: "km", PROJECTS: "projects"}
        return (
            f"budget.{keys[kind]}" if kind in keys else f"budget.areas.{self.area_names[kind - FIRST_AREA - 1]}.annual"
        )


@dataclass(kw_only=True)
class ProjectPlanner(Planner):
    terms: Terms
    limits: Limits
    touches: Touches  # only within an area
    area: np.ndarray
    weight: np.ndarray  # in a sample, how many segments each stands for
    _limit_prices: np.ndarray | None = field(default=None, init=False, repr=False)

    def best(self, budgets: np.ndarray, *, rough: bool = False) -> Plan:
        """Where only the money binds, this is the plan of segments alone."""
        limits = self._yearly(budgets)
        if not self._shares_fees:
            alone = super().best(budgets, rough=rough)
            if self._admits(plan := self.in_projects(alone.schedule), limits, budgets):
                return replace(alone, schedule=plan)
        problem, rows = self._problem, self._rows
        prices = limit_prices(self.coarse(budgets)._problem, limits, self._limit_prices, rough=rough)
        if len(problem) > _SAMPLE:
            listed = shortlist(problem, limits, prices)
            problem, rows = problem.only(listed), rows[listed]
            if len(problem) <= _SAMPLE:
                prices = limit_prices(problem, limits, prices, rough=rough)
        self._limit_prices = prices
        ledger = schedule_projects(problem, limits, prices, self.limits.most_chance, rough=rough)
        bound = self._problem.saving_bound(prices, limits)
        if not rough and bound - ledger.saving() > _CLOSE_ENOUGH * abs(bound):
            better = exact.improved(ledger, limits, prices, at_worst=self.limits.most_chance is not None)
            ledger = better if self._admits(self._from_ledger(better, rows), limits, budgets) else ledger
        plan = self._from_ledger(ledger, rows)
        return Plan(plan, bound + self.saving(plan) - ledger.saving(), prices[MONEY])

    def in_order(self, ranking: np.ndarray, budgets: np.ndarray) -> Schedule:
        """Neighbours that fall in one year share a project."""
        rows = np.r_[self._forced_rows, ranking]
        order = len(self._forced_rows) + np.arange(len(ranking))
        return self._from_ledger(
            schedule_in_order(self._whole.only(rows), self._yearly(budgets), order, REPLACING), rows
        )

    def coarse(self, budgets: np.ndarray) -> "ProjectPlanner":
        """For a large network, a planner for a weighted sample of it."""
        return self._sample if len(self._rows) > _SAMPLE and np.all(self.weight == 1) else self

    @property
    def price_of_all(self) -> float:
        return super().price_of_all + self.terms.fee * float(self.weight.sum())

    def in_projects(self, plan: Schedule) -> Schedule:
        if plan.project is not None:
            return plan
        return into_projects(self, plan, self.touches.only, self.terms)

    def projects_by_year(self, plan: Schedule) -> np.ndarray:
        leaders = self.in_projects(plan).leaders
        return np.bincount(plan.year[leaders], self.weight[leaders], self.jobs.years)

    def spend_by_year(self, plan: Schedule) -> np.ndarray:
        fees = self.terms.fee * self.projects_by_year(plan) if self.terms.fee else 0.0
        return super().spend_by_year(plan) + fees

    def saving(self, plan: Schedule) -> float:
        return super().saving(plan) - float(self.terms.fee * self.terms.discount @ self.projects_by_year(plan))

    def used(self, plan: Schedule) -> np.ndarray:
        """How much of each limit, by kind and year."""
        pays_fee = np.zeros(len(plan.year), bool)
        pays_fee[self.in_projects(plan).leaders] = True
        return drawn_on(self._whole.menu, self.terms, _options(plan), pays_fee, self.limits.yearly.shape)

    @cached_property
    def _shares_fees(self) -> bool:
        return bool(self.terms.fee > 0 or np.isfinite(self.limits.yearly[PROJECTS]).any())

    @cached_property
    def _forced_rows(self) -> np.ndarray:
        """Those outside the closed years. Their neighbours may join them."""
        return np.flatnonzero((self.forced.year >= 0) & ~self.is_closed[self.forced.year])

    @cached_property
    def _settled(self) -> Schedule:
        """The work of the closed years."""
        return self.in_projects(
            Schedule(np.where(self.is_closed[self.forced.year], self.forced.year, UNSCHEDULED), self.forced.job)
        )

    @cached_property
    def _rows(self) -> np.ndarray:
        """The segments that may get work."""
        is_wanted = np.zeros(len(self.free), bool)
        is_wanted[self.candidates] = is_wanted[self._forced_rows] = True
        return np.flatnonzero(is_wanted | self.free & self.touches.near(is_wanted, _BRIDGE * self._shares_fees))

    @cached_property
    def _whole(self) -> Problem:
        classes = self.jobs.classes
        saving = np.where(classes.due, classes.saving, _saving_before_due(classes) if self._shares_fees else -np.inf)
        menu = menu_of(self.jobs, saving, _options(self.forced))._replace(area=self.area, weight=self.weight)
        return Problem(_forced_as_they_are(menu, classes.saving), self.touches, self.terms)

    @cached_property
    def _problem(self) -> Problem:
        return self._whole.only(self._rows)

    @cached_property
    def _sample(self) -> "ProjectPlanner":
        is_forced = self.forced.year >= 0
        weight = np.where(is_forced, 1.0, sample_weights(self.touches, self._promise(), _SAMPLE))
        rows = np.flatnonzero(weight)
        jobs, weight = self.jobs.only(rows), weight[rows]
        return replace(
            self.part(
                rows, replace(jobs, price=jobs.price * weight, scale=jobs.scale * weight, risk=jobs.risk * weight)
            ),
            touches=self.touches.only(rows).within(weight),
            area=self.area[rows],
            weight=weight,
        )

    def _promise(self) -> np.ndarray:
        """By segment, its saving over the least budget that would reach it, so that any budget is well sampled."""
        jobs, rows = self.jobs, self.candidates
        price = jobs.price[REPLACING, rows]
        saving = (
            np.where(jobs.classes.due, jobs.classes.saving, 0).max(axis=(0, 1))[jobs.of_class[rows]] * jobs.scale[rows]
        )
        order, promise = np.argsort(-saving / price), np.zeros(len(self.free))
        promise[rows[order]] = saving[order] / (np.cumsum(price[order]) + min(self.budgets.sum(), price.sum()))
        return promise

    def _yearly(self, budgets: np.ndarray) -> np.ndarray:
        """All the limits, once the forced jobs are seen to fit them."""
        limits = self.limits.yearly.copy()
        limits[MONEY], limits[:, self.is_closed] = self._left(budgets) + self.committed, -1
        if (over := np.argwhere((self._forced_use > limits * (1 + 1e-9)) & ~self.is_closed)).size:
            kind, year = over[0]
            raise InputError(
                f"cable.toml, budget.force: the jobs forced in {self.first_year + year} take "
                f"{self._forced_use[kind, year]:,.6g}, over the {limits[kind, year]:,.6g} of {self.limits.key(kind)}. "
                "Raise that, or force fewer."
            )
        return limits

    @cached_property
    def _forced_use(self) -> np.ndarray:
        return self.used(self.forced)

    def _admits(self, plan: Schedule, limits: np.ndarray, budgets: np.ndarray) -> bool:
        most = self.limits.most_chance
        is_safe = most is None or np.all((self.overspend_chances(plan, budgets) <= most) | self.is_closed)
        return bool(is_safe and np.all((self.used(plan) <= np.maximum(limits, self._forced_use)) | self.is_closed))

    def _from_ledger(self, ledger: Ledger, rows: np.ndarray) -> Schedule:
        plan = self._settled.only(np.arange(len(self.free)))
        assert plan.project is not None
        taken = ledger.option != NO_JOB
        plan.year[rows[taken]], plan.job[rows[taken]] = np.divmod(ledger.option[taken], JOB_COUNT)
        plan.project[rows[taken]] = rows[ledger.leaders()[taken]]
        return plan


def into_projects(planner: Planner, plan: Schedule, touches: Callable[[np.ndarray], Touches], terms: Terms) -> Schedule:
    """Group the jobs as they stand, given which of any segments touch.

    A project is numbered by one of its segments. An approved one stays whole, and is numbered after the segments.
    """
    jobs, project = planner.jobs, np.full(len(plan.year), -1)
    if planner.approval:
        is_approved = (planner.approval.project >= 0) & (plan.year >= 0)
        project[is_approved] = len(project) + planner.approval.project[is_approved]
    rows = np.flatnonzero((plan.year >= 0) & (project < 0))
    if len(rows):
        menu = menu_of(jobs.only(rows), jobs.classes.saving, _options(plan)[rows])
        project[rows] = rows[
            Ledger(Problem(menu, touches(rows), terms), np.full((FIRST_AREA + 1, jobs.years), np.inf)).leaders()
        ]
    return replace(plan, project=project)


def menu_of(jobs: Jobs, saving: np.ndarray, forced: np.ndarray) -> Menu:
    """With this saving by year, job and class; and all the segments in one area."""
    follow_up, size = jobs.classes.follow_up, len(jobs.keys)
    work, chance = np.broadcast_to(np.arange(JOB_COUNT)[:, None], saving.shape).astype(np.int8), np.ones(saving.shape)
    # Where a lost neutral would turn some of a test's injections into replacements, all count as that.
    work[:, TESTING] = np.where(follow_up[:, -1] > 0, REPLACING, REJUVENATING)
    chance[:, TESTING] = follow_up.sum(axis=1).clip(0, 1)
    saving, work, chance = (
        np.ascontiguousarray(table.reshape(-1, table.shape[-1]).T) for table in (saving, work, chance)
    )
    price = np.ascontiguousarray(jobs.price.T)
    return Menu(
        saving, work, chance, jobs.of_class, jobs.scale, price, jobs.length, np.zeros(size, int), np.ones(size), forced
    )


def _saving_before_due(classes: ClassJobs) -> np.ndarray:
    """A job that is not due is open only to share a fee, and counts for no more than the best one that is due.

    What it seems to save beyond that comes of a fixed plan's not waiting to see which segments fail. A test may only go
    early, and only if its result would matter. Otherwise a few cheap tests would join any two jobs into one project.
    """
    best_due = np.where(classes.due, classes.saving, 0).max(axis=(0, 1), initial=0) * (1 - 1e-6)
    saving, chance = np.minimum(classes.saving, best_due), classes.follow_up.sum(axis=1)
    is_telling = classes.due[:, TESTING].any(axis=0) & (chance > 1e-9) & (chance < 1 - 1e-9)
    saving[:, TESTING][~is_telling] = -np.inf
    return saving


def _forced_as_they_are(menu: Menu, saving: np.ndarray) -> Menu:
    """Give the forced segments classes of their own, whose jobs are open whether or not they are due."""
    rows = np.flatnonzero(menu.forced != NO_JOB)
    copied, copy = np.unique(menu.of_class[rows], return_inverse=True)
    of_class = menu.of_class.copy()
    of_class[rows] = len(menu.saving) + copy
    return menu._replace(
        saving=np.vstack([menu.saving, saving.reshape(-1, saving.shape[-1]).T[copied]]),
        work=np.vstack([menu.work, menu.work[copied]]),
        chance=np.vstack([menu.chance, menu.chance[copied]]),
        of_class=of_class,
    )


def _options(plan: Schedule) -> np.ndarray:
    return np.where(plan.year == UNSCHEDULED, NO_JOB, plan.year.astype(int) * JOB_COUNT + plan.job)
