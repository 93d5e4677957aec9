"""Solving classes of one cable type under several variations of its model at once.

A batch holds every class under the first model, then every class under the second, and so on. Each class gets its own
outlook from today, so that its length, customers, past failures and latest test all count. Where that ends in renewal,
it continues in the stationary solution for its *renewal class*: new cable of like length, stressors and failure cost.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.age_tables import AgeTables
from cable_pipeline.policies.classes import UNKNOWN, Classes, Segments
from cable_pipeline.policies.conditions import INSULATION_OUTCOMES, SEVERE_NEUTRAL
from cable_pipeline.policies.induction import Decisions, Valued, induct
from cable_pipeline.policies.kernels import apply_frailty
from cable_pipeline.policies.model import CableModel
from cable_pipeline.policies.outlook import Outlook, Prices, Tests
from cable_pipeline.policies.stationary import Problem, Solution, after_rejuvenating

ALL_ACTIONS = frozenset({"test", "rejuvenate", "replace"})
VARIANTS = {
    "repair_only": frozenset(),
    "without_testing": ALL_ACTIONS - {"test"},
    "with_testing": ALL_ACTIONS,
}
OLDEST_TABULATED_YEARS = 120
_TEST_HORIZON_YEARS = 40  # tests further ahead of a segment's own service are not weighed
_OLDEST_TESTED_YEARS = 80  # nor are tests on renewed cable older than this


@dataclass(frozen=True)
class Prospect:
    """The outlooks of classes from today, and the way from each into its renewal class's solution."""

    outlook: Outlook
    prices: Prices
    age: Array  # by period and class, in periods
    younger: Array  # by period: age after rejuvenation, or -1
    renewal_column: Array  # of its renewal class in that solution
    scale: Array  # the class's length over its renewal class's

    def without_tests(self) -> "Prospect":
        return replace(self, outlook=self.outlook.without_tests())

    def valued(self, renewals: Solution | None, follow: Decisions | None = None) -> Valued:
        """Under the best policy, or the one to `follow`. Without `renewals`, no work is open."""
        periods, columns = self.outlook.periods, self.renewal_column
        replaced = renewals.replacement.new.cost_from_new[columns] if renewals else np.inf
        entering = renewals.rejuvenated.cost_of_entering if renewals and renewals.rejuvenated else None
        rejuvenated = after_rejuvenating(entering, self.younger, periods, columns)
        return induct(self.outlook, self.prices, self.scale * replaced, self.scale * rejuvenated, follow)


@dataclass(frozen=True)
class _Places:
    """Where segments lie in the age tables, with each segment repeated for each model."""

    segments: Segments
    model: Array
    age_today: Array  # in periods
    column: Array  # by period: the place on a table's last axis
    count: Array  # by further failures: the tabulated failure count
    cell: Array  # by period and failure count: the place in its last three axes, flattened


class Batch:
    """The models of one type, for segments up to `oldest_years` and decisions at least `years_ahead`."""

    def __init__(self, models: Sequence[CableModel], oldest_years: float, years_ahead: float = 0) -> None:
        self.conventions = conventions = models[0].conventions
        if conventions.oldest_age_years is not None:
            self.ages = int(conventions.periods(conventions.oldest_age_years)) + 1
            self.periods = max(self.ages, int(conventions.periods(years_ahead)) + 2) + conventions.hold
            self.renewed_periods = self.periods
        else:
            # Far enough that what lies beyond is discounted to 1%, or to 0.01% if the hazard is still climbing there.
            remainder = 0.01 if all(np.isfinite(model.hazard.held_from) for model in models) else 1e-4
            horizon = min(-np.log(remainder) / np.log1p(min(model.costs.discount_rate for model in models)), 400)
            horizon = max(
                horizon,
                max(years_ahead, _TEST_HORIZON_YEARS) + 2 * conventions.period_years + conventions.test_holds_years,
            )
            self.periods = int(conventions.periods(horizon)) + 1
            self.renewed_periods = int(conventions.periods(max(horizon, oldest_years + horizon / 2))) + 1
            self.ages = self.periods + int(conventions.periods(max(oldest_years, OLDEST_TABULATED_YEARS))) + 2
        self._tabulate(models)
        successors = [model.successor for model in models if model.successor]
        self.successor: Batch | None = Batch(successors, 0, years_ahead) if successors else None

    def _tabulate(self, models: Sequence[CableModel]) -> None:
        self.models, self.tables = models, AgeTables(models, self.ages)
        self.neutral = self.tables.neutral_upkeep([model.costs.neutral_per_km_year for model in models])

    def for_models(self, models: Sequence[CableModel]) -> "Batch":
        """Other models over the same periods, so that a policy carries from one batch to the other."""
        other = copy.copy(self)
        other._tabulate(models)
        other.successor = (
            self.successor.for_models([m.successor for m in models if m.successor]) if self.successor else None
        )
        return other

    def problem(self, renewed: Segments, actions: frozenset[str], *, keep_counts: bool = False) -> Problem:
        """The stationary problem of new segments. `keep_counts` counts failures even where they change no hazard."""
        model = self.models[0]
        actions_here = actions & model.actions
        tested = _OLDEST_TESTED_YEARS if "test" in actions_here else 0
        new = self._outlook(renewed, self.renewed_periods, tested, learns=True)
        problem = Problem(
            new,
            self._prices(renewed, actions_here),
            repeat=model.repeat_rejuvenation,
            successor=self.successor.problem(renewed, actions, keep_counts=keep_counts) if self.successor else None,
        )
        if "rejuvenate" not in actions_here:
            return problem
        second = new
        if model.hazard.history.form in ("fitted", "none"):
            # Past failures are cleared and the frailty is unknown again, so the segment is average for its age.
            second = self._outlook(renewed, self.renewed_periods, tested, learns=False, one_count=not keep_counts)
        return replace(problem, rejuvenated=second, younger=self._younger(self._ages(renewed, self.renewed_periods)))

    def prospect(self, classes: Classes, actions: frozenset[str], rows: Array | slice = slice(None)) -> Prospect:
        """Of these rows of the classes."""
        model, variations = self.models[0], len(self.models)
        members, renewal_class, actions = classes.members[rows], classes.renewal_class[rows], actions & model.actions
        outlook = self._outlook(members, self.periods, _TEST_HORIZON_YEARS if "test" in actions else 0, learns=True)
        ages = self._ages(members, self.periods)
        columns = (np.arange(variations)[:, None] * len(classes.renewed) + renewal_class).ravel()
        scale = np.tile(members.length / classes.renewed.length[renewal_class], variations)
        # A lost neutral does not heal, so the bar outlasts the result: no plan may wait for that to lapse.
        barred = (members.neutral == SEVERE_NEUTRAL) | (members.rejuvenated > 0) & (not model.repeat_rejuvenation)
        barred = np.tile(barred, variations)
        younger = np.where(barred, -1, self._younger(ages)) if "rejuvenate" in actions else np.full((1, 1), -1)
        younger = np.broadcast_to(younger, (outlook.periods, len(scale)))
        return Prospect(outlook, self._prices(members, actions), ages, younger, columns, scale)

    def without_work(self, segments: Segments, periods: int) -> Outlook:
        """What lies ahead of segments that are only repaired."""
        return self._outlook(segments, periods, 0, learns=True)

    def _prices(self, segments: Segments, actions: frozenset[str]) -> Prices:
        def price(action: str) -> Array:
            costs = np.concatenate([segments.work_cost(model.costs, action) for model in self.models])
            return costs if action in actions else np.full_like(costs, np.inf)

        return Prices(
            np.concatenate([segments.failure_cost(model.costs) for model in self.models]),
            price("replace"),
            price("rejuvenate"),
            np.transpose([model.test_prices for model in self.models]).repeat(len(segments), axis=1),
            np.repeat(
                [(1 + m.costs.discount_rate) ** -self.conventions.period_years for m in self.models], len(segments)
            ),
        )

    def _outlook(
        self, given: Segments, periods: int, tested_years: float, *, learns: bool, one_count: bool = False
    ) -> Outlook:
        """What lies ahead of each segment under each model. With `learns`, its failures tell of its frailty."""
        conventions, tables = self.conventions, self.tables
        counts = 1 if one_count else conventions.max_failures + 1
        places = self._places(given, periods, counts)
        segments, offered = places.segments, self._periods_with_tests(periods, tested_years)

        average = tables.failures.take(places.cell)
        failures = np.multiply(
            average, segments.curve_km(self.models[0].hazard), out=np.empty((periods, counts, len(segments)))
        )
        holds = segments.holds_test(conventions, np.arange(min(max(offered, conventions.hold), periods))[:, None])
        if holds.any():  # before the frailty, which must not learn again from the failures that a result foretells
            self._apply_insulation_results(failures, places, holds)
        if learns and self.models[0].hazard.history.form == "fitted":
            shape = np.repeat([model.hazard.history.frailty_shape for model in self.models], len(given))
            apply_frailty(failures, shape + segments.failures, shape + segments.expected)
        if conventions.at_most_one:
            failures, ratio = self._capped_in_each_condition(failures / average, places, offered)
        else:
            ratio = _lookup(tables.failure_ratio, places.cell[:offered]) if offered else np.zeros(0)
        upkeep = self.neutral.per_km[places.column] * segments.length if self.neutral else None

        if upkeep is not None:
            self._apply_neutral_results(upkeep, places)
        tests = self._tests(places.column[:offered], ratio, ~holds[:offered]) if offered else None
        return Outlook(failures, upkeep, tests, conventions.at_most_one)

    def _ages(self, segments: Segments, periods: int) -> Array:
        """By period and segment, in periods."""
        return np.minimum(self.conventions.periods(segments.age) + np.arange(periods)[:, None], self.ages - 1)

    def _places(self, given: Segments, periods: int, counts: int) -> _Places:
        tables, times = self.tables, len(self.models)
        segments = given[np.tile(np.arange(len(given)), times)]
        ages = self._ages(given, periods)
        model = np.repeat(np.arange(times), len(given))
        column = np.tile(tables.column_at(ages), times) + model * tables.count
        tabulated_counts, groups, columns = tables.failures.shape
        count = np.round(segments.failures).astype(int) + np.arange(counts if tabulated_counts > 1 else 1)[:, None]
        count = np.minimum(count, min(self.conventions.max_failures, tabulated_counts - 1))
        cell = (count * groups + segments.stressor_group) * columns + column[:, None]
        return _Places(segments, model, np.tile(ages[0], times), column, count, cell)

    def _periods_with_tests(self, periods: int, tested_years: float) -> int:
        """How many of the first periods offer a test. With an oldest age, which repeats for ever, all do."""
        if tested_years and self.conventions.oldest_age_years is not None:
            return periods
        return min(int(self.conventions.periods(tested_years)), periods - self.conventions.hold - 1)

    def _capped_in_each_condition(self, size: Array, places: _Places, offered: int) -> tuple[Array, Array]:
        """Failures, and their ratio after each outcome of a test, where a period holds at most one.

        The cap acts before the conditions are mixed, so the mixing depends on the segment's `size`.
        """
        insulation = self.tables.insulation
        capped = np.minimum(size[:, None] * _lookup(self.tables.by_condition, places.cell), 1)
        failures = np.einsum("ctb,tcnb->tnb", insulation.prior[:, places.column], capped)
        column = places.column[:offered]
        tested = np.einsum("octb,tcnb->otnb", insulation.posterior[:, :, column], capped[:offered])
        return failures, self.tables.with_lessons(tested / failures[:offered], column[:, None]).swapaxes(0, 1)

    def _column_when(self, places: _Places, years_ago: Array) -> Array:
        return self.tables.column_at(places.age_today - self.conventions.periods(years_ago), places.model)

    def _apply_insulation_results(self, failures: Array, places: _Places, holds: Array) -> None:
        """Scale the periods in which a result `holds`, in place, by what it meant at the age when it was found."""
        conventions, segments = self.conventions, places.segments
        column = self._column_when(places, segments.years_since_test)
        ratio = self.tables.ratio_after(segments.test_kind, segments.insulation, segments.stressor_group, column)
        held, by_count = failures[: conventions.hold], np.take_along_axis(ratio, places.count, axis=0)
        np.multiply(held, by_count, out=held, where=holds[: conventions.hold, None])

    def _apply_neutral_results(self, upkeep: Array, places: _Places) -> None:
        assert self.neutral
        segments = places.segments
        ratio = self.neutral.ratio[segments.neutral, self._column_when(places, segments.years_since_neutral)]
        holds = np.arange(len(upkeep))[:, None] < self.conventions.periods_left(segments.years_since_neutral)
        np.multiply(upkeep, ratio, out=upkeep, where=holds & (segments.neutral != UNKNOWN))

    def _tests(self, column: Array, ratio: Array, allowed: Array) -> Tests:
        """Outcomes are those of the insulation, each split by the neutral's where a poor neutral costs something."""
        offered, hold = self.models[0].offered, self.conventions.hold
        kind = np.arange(len(offered)).repeat(INSULATION_OUTCOMES)
        chance, ratio = _lookup(self.tables.insulation.chance[: len(kind)], column), ratio[:, : len(kind)]
        if self.neutral is None:
            return Tests(chance, ratio, np.zeros((0, 0, 0)), allowed, hold, kind, np.zeros(len(kind), bool))
        splits = len(self.neutral.chance)
        neutral, kind = np.tile(np.arange(splits), len(kind)), kind.repeat(splits)
        # A test that is blind to the neutral always has the first of its outcomes, which then changes nothing.
        sees = np.array([test.sees_neutral for test in offered])[kind, None]
        of_neutral = np.where(sees, _lookup(self.neutral.chance, column)[:, neutral], neutral[:, None] == 0)
        return Tests(
            chance=chance.repeat(splits, axis=1) * of_neutral,
            failure_ratio=ratio.repeat(splits, axis=1),
            upkeep_ratio=np.where(sees, _lookup(self.neutral.ratio, column)[:, neutral], 1),
            allowed=allowed,
            hold=hold,
            kind=kind,
            bars_rejuvenation=neutral == SEVERE_NEUTRAL,
        )

    def _younger(self, ages: Array) -> Array:
        """For each model, the age after rejuvenation at these ages."""
        model = self.models[0]  # no variation changes what rejuvenation does
        table = self.conventions.periods(
            model.age_after_rejuvenation(np.arange(self.ages) * self.conventions.period_years)
        )
        return np.tile(table[ages], len(self.models))


def _lookup(table: Array, cell: Array) -> Array:
    """By period, the table's first axis, and then as `cell` is."""
    return np.stack([row.take(cell) for row in table], axis=1)
