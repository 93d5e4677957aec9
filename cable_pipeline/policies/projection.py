"""Expected stock, failures and spending, period by period, as a solved policy plays out."""

from collections import defaultdict

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.classes import Segments
from cable_pipeline.policies.induction import Valued
from cable_pipeline.policies.outlook import NONE, REJUVENATE, REPLACE, TEST
from cable_pipeline.policies.portfolio import Solved
from cable_pipeline.policies.stationary import Solution

STOCKS = ("original_km", "rejuvenated_km", "new_km")
FLOWS = (
    "failures",
    "tests",
    "km_rejuvenated",
    "km_replaced",
    "test_cost",
    "rejuvenation_cost",
    "replacement_cost",
    "failure_cost",
    "neutral_cost",
)


class _Population:
    """The expected number of segments in each state of one outlook."""

    def __init__(self, valued: Valued, segments: Segments, stock: str, younger: Array | None, ages: Array) -> None:
        self.valued, self.length, self.stock, self.younger, self.ages = valued, segments.length, stock, younger, ages
        shape = valued.outlook.failures.shape
        self.free = np.zeros(shape)
        self.arriving: Array | None = None  # by period: renewed in this one, and so past deciding
        self.held = np.zeros((shape[0], *valued.acts.shape[1:])) if valued.acts is not None else None
        self.is_held = np.zeros(shape[0], bool)
        self.is_reached = np.arange(shape[0]) == 0  # only these periods can hold any segment
        self.renewal_column, self.scale = np.arange(shape[2]), np.ones(shape[2])
        self.rejuvenated: _Population | None = None
        self.replaced: _Population | None = None

    def occupied(self) -> Array:
        at = np.flatnonzero(self.is_reached)
        return at[self.free[at].any(axis=(1, 2)) | self.is_held[at]]

    def decide(self, totals: dict[str, float]) -> None:
        """Test, and send what is renewed on to its next outlook."""
        at, decisions, prices = self.occupied(), self.valued.decisions, self.valued.prices
        if not (self.is_held.any() or decisions.action[at].any()):
            return
        action, mass = decisions.action[at], self.free[at]
        self.free[at] = mass * (action == NONE)
        leaving = {work: (mass * (action == work)).sum(axis=1) for work in (REJUVENATE, REPLACE)}
        if self.held is not None and decisions.acts is not None and (tests := self.valued.outlook.tests):
            assert decisions.kind is not None
            tested, offered = mass * (action == TEST), np.minimum(at, len(tests.chance) - 1)
            kind = decisions.kind[offered]
            totals["tests"] += tested.sum()
            totals["test_cost"] += np.sum(tested * prices.test[kind, np.arange(kind.shape[-1])])
            self.held[at, 0] = tested[:, None] * tests.chance_under(kind, offered)
            acting = self.held[at] * decisions.acts[np.minimum(at, len(decisions.acts) - 1)]
            self.held[at] -= acting
            self.is_held[at] = self.held[at].any(axis=(1, 2, 3, 4))
            for work in leaving:
                leaving[work] += (acting.sum(axis=(1, 3)) * (decisions.work_after(tests, at) == work)).sum(axis=1)
        totals["km_rejuvenated"] += leaving[REJUVENATE].sum(axis=0) @ self.length
        totals["km_replaced"] += leaving[REPLACE].sum(axis=0) @ self.length
        totals["rejuvenation_cost"] += _spent(leaving[REJUVENATE].sum(axis=0), prices.rejuvenate)
        totals["replacement_cost"] += _spent(leaving[REPLACE].sum(axis=0), prices.replace)
        if self.replaced:
            self.replaced.receive(0, self.renewal_column, leaving[REPLACE].sum(axis=0) * self.scale)
        if self.rejuvenated and self.younger is not None:
            self.rejuvenated.receive(self.younger[at], self.renewal_column, leaving[REJUVENATE] * self.scale)

    def receive(self, age: Array | int, column: Array, segments: Array) -> None:
        periods, columns = len(self.free), len(self.length)
        cell = np.clip(age, 0, periods - 1) * columns + column
        arriving = np.bincount(cell.ravel(), segments.ravel(), periods * columns).reshape(periods, columns)
        self.arriving = arriving if self.arriving is None else self.arriving + arriving

    def run(self, totals: dict[str, float]) -> None:
        """Let one period pass."""
        outlook, prices = self.valued.outlook, self.valued.prices
        if self.arriving is not None:
            self.free[:, 0] += self.arriving
            self.is_reached |= self.arriving.any(axis=1)
            self.arriving = None
        at = self.occupied()
        if not len(at):
            return
        onward = np.minimum(at + 1, outlook.periods - 1)
        mass = self.free[at]
        present = mass.sum(axis=1)
        failures = (mass * outlook.failures[at]).sum(axis=(0, 1))
        totals["neutral_cost"] += 0 if outlook.upkeep is None else np.sum(present * outlook.upkeep[at])
        moved = outlook.advance(mass, outlook.failures[at])
        self.free[at], self.is_reached[:] = 0, False
        self.free[onward[:-1]], self.is_reached[onward] = moved[:-1], True
        self.free[onward[-1]] += moved[-1]  # the last period is reached from itself too
        if self.held is not None and self.is_held.any():
            mass = self.held[at]
            means, upkeep = outlook.tested(at[:, None], at[:, None] - np.arange(mass.shape[1]))
            present += mass.sum(axis=(1, 2, 3))
            failures += (mass * means).sum(axis=(0, 1, 2, 3))
            totals["neutral_cost"] += np.sum(mass * upkeep)
            self.held[at], self.is_held[at] = 0, False
            for period, moved in zip(onward, outlook.advance(mass, means), strict=True):
                self.held[period, 1:] += moved[:-1]
                self.is_held[period] |= moved[:-1].any()
                self.free[period] += moved[-1].sum(axis=0)
        totals["failures"] += failures.sum()
        totals["failure_cost"] += failures @ prices.failure
        totals[self.stock] += present.sum(axis=0) @ self.length
        totals["age_km"] += (present * self.ages[at]).sum(axis=0) @ self.length


def project(solved: Solved, periods: int) -> dict[str, Array]:
    """Each of `STOCKS` and `FLOWS`, and `mean_age_years`, by period. The batch must hold one model."""
    prospect, renewed_classes = solved.prospect, solved.classes.renewed
    first = _Population(solved.valued, solved.classes.members, "original_km", prospect.younger, prospect.age)
    first.free[0, 0] = solved.classes.members.count
    first.renewal_column, first.scale = prospect.renewal_column, prospect.scale
    populations = [first]

    def add(solution: Solution, rejuvenated_stock: str) -> _Population:
        ages = np.arange(solution.new.outlook.periods)[:, None]
        younger = solution.problem.younger
        new = _Population(solution.new, renewed_classes, "new_km", younger, ages)
        second = (
            _Population(solution.rejuvenated, renewed_classes, rejuvenated_stock, younger, ages)
            if solution.rejuvenated
            else None
        )
        successor = add(solution.successor, "new_km") if solution.successor else new
        for population in filter(None, (new, second)):
            population.rejuvenated, population.replaced = second, successor
            populations.append(population)
        return new

    if solved.renewals:
        renewed = add(solved.renewals, "rejuvenated_km")
        first.rejuvenated, first.replaced = renewed.rejuvenated, renewed.replaced
    rows = []
    for _ in range(periods):
        totals: dict[str, float] = defaultdict(float)
        for population in populations:
            population.decide(totals)
        for population in populations:
            population.run(totals)
        rows.append(totals)
    while populations:  # they refer to one another, and would hold their arrays until garbage is next collected
        population = populations.pop()
        population.rejuvenated = population.replaced = None
    result = {name: np.array([row[name] for row in rows]) for name in (*STOCKS, *FLOWS, "age_km")}
    mean_age = result.pop("age_km") / sum(result[name] for name in STOCKS)
    return {**result, "mean_age_years": mean_age * solved.batch.conventions.period_years}


def by_year(flows: Array, period_years: float, years: int) -> Array:
    """Flows by period, along the first axis, spread evenly over years."""
    edges = np.arange(len(flows) + 1) * period_years
    year = np.arange(years)[:, None]
    overlap = np.maximum(np.minimum(edges[1:], year + 1) - np.maximum(edges[:-1], year), 0) / period_years
    return np.tensordot(overlap.astype(flows.dtype), flows, axes=1)


def _spent(count: Array, price: Array) -> float:
    return float(count[count > 0] @ price[count > 0])
