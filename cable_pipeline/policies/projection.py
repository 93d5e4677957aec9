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
    """The expected number of segments in each state of one outlook, with a row for each period that holds any."""

    def __init__(self, valued: Valued, segments: Segments, stock: str, younger: Array | None, ages: Array) -> None:
        self.valued, self.length, self.stock, self.younger, self.ages = valued, segments.length, stock, younger, ages
        self.at = np.zeros(0, int)  # the period of each row
        self.free = np.zeros((0, *valued.outlook.failures.shape[1:]))
        self.held: Array | None = None  # those under a test's result, by periods since it and outcome; None if none
        self.arriving: Array | None = None  # by period: renewed in this one, and so past deciding
        self.renewal_column, self.scale = np.arange(len(segments)), np.ones(len(segments))
        self.rejuvenated: _Population | None = None
        self.replaced: _Population | None = None

    def receive(self, age: Array | int, column: Array, segments: Array) -> None:
        periods, columns = self.valued.outlook.periods, len(self.length)
        cell = np.clip(age, 0, periods - 1) * columns + column
        arriving = np.bincount(cell.ravel(), segments.ravel(), periods * columns).reshape(periods, columns)
        self.arriving = arriving if self.arriving is None else self.arriving + arriving

    def admit(self) -> None:
        """Give those that are arriving their rows, with no failures."""
        if self.arriving is None:
            return
        ages = np.flatnonzero(self.arriving.any(axis=1))
        self._move_to(self.at, np.union1d(self.at, ages))
        self.free[np.searchsorted(self.at, ages), 0] += self.arriving[ages]
        self.arriving = None

    def _move_to(self, periods: Array, at: Array) -> None:
        """Move each row to its one of `periods`, among the new rows `at`. Only the last two may meet."""
        rows = np.searchsorted(at, periods)

        def moved(mass: Array) -> Array:
            result = np.zeros((len(at), *mass.shape[1:]))
            result[rows[:-1]] = mass[:-1]
            result[rows[-1:]] += mass[-1:]
            return result

        if len(at) != len(rows):
            self.free, self.held = moved(self.free), None if self.held is None else moved(self.held)
        self.at = at

    def decide(self, totals: dict[str, float]) -> None:
        """Test, and send what is renewed on to its next outlook."""
        action, prices = self.valued.decisions.action[self.at], self.valued.prices
        if self.held is None and not action.any():
            return
        leaving = {work: (self.free * (action == work)).sum(axis=1) for work in (REJUVENATE, REPLACE)}
        if (tested := self.free * (action == TEST)).any():
            self._test(tested, totals)
        self.free *= action == NONE
        for work, segments in self._act_on_results():
            leaving[work] += segments
        totals["km_rejuvenated"] += leaving[REJUVENATE].sum(axis=0) @ self.length
        totals["km_replaced"] += leaving[REPLACE].sum(axis=0) @ self.length
        totals["rejuvenation_cost"] += _spent(leaving[REJUVENATE].sum(axis=0), prices.rejuvenate)
        totals["replacement_cost"] += _spent(leaving[REPLACE].sum(axis=0), prices.replace)
        if self.replaced:
            self.replaced.receive(0, self.renewal_column, leaving[REPLACE].sum(axis=0) * self.scale)
        if self.rejuvenated and self.younger is not None:
            self.rejuvenated.receive(self.younger[self.at], self.renewal_column, leaving[REJUVENATE] * self.scale)

    def _test(self, tested: Array, totals: dict[str, float]) -> None:
        decisions, tests = self.valued.decisions, self.valued.outlook.tests
        assert tests and decisions.kind is not None and decisions.acts is not None
        offered = np.minimum(self.at, len(tests.chance) - 1)
        kind = decisions.kind[offered]
        totals["tests"] += tested.sum()
        totals["test_cost"] += np.sum(tested * self.valued.prices.test[kind, np.arange(kind.shape[-1])])
        if self.held is None:
            self.held = np.zeros((len(self.at), *decisions.acts.shape[1:]))
        self.held[:, 0] = tested[:, None] * tests.chance_under(kind, offered)

    def _act_on_results(self) -> list[tuple[int, Array]]:
        """Each kind of work, with the segments that leave for it."""
        if self.held is None:
            return []
        decisions, tests = self.valued.decisions, self.valued.outlook.tests
        assert tests and decisions.acts is not None
        acting = self.held * decisions.acts[np.minimum(self.at, len(decisions.acts) - 1)]
        self.held -= acting
        by_outcome, work = acting.sum(axis=(1, 3)), decisions.work_after(tests, self.at)
        return [(own, (by_outcome * (work == own)).sum(axis=1)) for own in (REJUVENATE, REPLACE)]

    def run(self, totals: dict[str, float]) -> None:
        """Let one period pass."""
        self.admit()
        outlook, at = self.valued.outlook, self.at
        if not len(at):
            return
        present, failures = self.free.sum(axis=1), (self.free * outlook.failures[at]).sum(axis=(0, 1))
        totals["neutral_cost"] += 0 if outlook.upkeep is None else np.sum(present * outlook.upkeep[at])
        self.free = outlook.advance(self.free, outlook.failures[at])
        if (held := self.held) is not None:
            means, upkeep = outlook.tested(at[:, None], at[:, None] - np.arange(held.shape[1]))
            present += held.sum(axis=(1, 2, 3))
            failures += (held * means).sum(axis=(0, 1, 2, 3))
            totals["neutral_cost"] += 0 if outlook.upkeep is None else np.sum(held * upkeep)
            moved = outlook.advance(held, means)
            self.free += moved[:, -1].sum(axis=1)
            held[:, 0], held[:, 1:] = 0, moved[:, :-1]
            self.held = held if held.any() else None
        totals["failures"] += failures.sum()
        totals["failure_cost"] += failures @ self.valued.prices.failure
        totals[self.stock] += present.sum(axis=0) @ self.length
        totals["age_km"] += (present * self.ages[at]).sum(axis=0) @ self.length
        onward = np.minimum(at + 1, outlook.periods - 1)
        self._move_to(onward, np.unique(onward))


def project(solved: Solved, periods: int) -> dict[str, Array]:
    """Each of `STOCKS` and `FLOWS`, and `mean_age_years`, by period. The batch must hold one model."""
    prospect, renewed_classes = solved.prospect, solved.classes.renewed
    first = _Population(solved.valued, solved.classes.members, "original_km", prospect.younger, prospect.age)
    first.receive(0, np.arange(len(first.length)), solved.classes.members.count)
    first.admit()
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
