"""Solving classes of one cable type under several variations of its model at once.

A batch holds every class under the first model, then every class under the second, and so on. Each class gets its own
life from today, so that its length, customers, failure record and latest test all count. Where that life ends in
renewal, it continues in the stationary solution for its route.
"""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.age_tables import AgeTables
from cable_pipeline.policies.classes import UNKNOWN, Segments
from cable_pipeline.policies.induction import Decisions, Valued, induct
from cable_pipeline.policies.kernels import apply_hidden_factors
from cable_pipeline.policies.life import Life, Prices, Tests
from cable_pipeline.policies.model import CableModel
from cable_pipeline.policies.stationary import Policy, Problem, Solution, after_rejuvenating, solve

VARIANTS = {
    "repair_only": frozenset(),
    "without_testing": frozenset({"rejuvenate", "replace"}),
    "with_testing": frozenset({"test", "rejuvenate", "replace"}),
}
OLDEST_TABULATED_YEARS = 120
_TEST_HORIZON_YEARS = 40  # tests further ahead of a segment's own life are not weighed
_OLDEST_TESTED_YEARS = 80  # nor are tests on renewed cable older than this


@dataclass(frozen=True)
class Today:
    """The lives of classes from today, and the way from each into its route's solution."""

    valued: Valued
    age: Array  # by period and class, in periods
    younger: Array  # by period: age after rejuvenation, or -1
    route: Array  # column of the route's solution
    scale: Array  # the class's length over its route's


class Batch:
    """The models of one type, for segments up to `oldest_years` and decisions at least `years_ahead`."""

    def __init__(self, models: Sequence[CableModel], oldest_years: float, years_ahead: float = 0) -> None:
        self.models = models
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
        self.tables = AgeTables(models, self.ages)
        successors = [model.successor for model in models if model.successor]
        self.successor: Batch | None = Batch(successors, 0, years_ahead) if successors else None

    def for_models(self, models: Sequence[CableModel]) -> "Batch":
        """Other models over the same periods, so that a policy carries from one batch to the other."""
        other = copy.copy(self)
        other.models = models
        other.tables = AgeTables(models, self.ages)
        other.successor = (
            self.successor.for_models([m.successor for m in models if m.successor]) if self.successor else None
        )
        return other

    def problem(self, routes: Segments, actions: frozenset[str], *, keep_records: bool = False) -> Problem:
        """The stationary problem of new segments. `keep_records` counts failures even where they change no hazard."""
        model = self.models[0]
        actions_here = actions & model.actions
        tested = _OLDEST_TESTED_YEARS if "test" in actions_here else 0
        new, ages = self._life(routes, self.renewed_periods, tested, learns=True)
        problem = Problem(
            new,
            self._prices(routes, actions_here),
            repeat=model.repeat_rejuvenation,
            successor=self.successor.problem(routes, actions, keep_records=keep_records) if self.successor else None,
        )
        if "rejuvenate" not in actions_here:
            return problem
        second = new
        if model.hazard.history.form in ("fitted", "none"):
            # The record is cleared and the hidden factor is unknown again, so the segment is average for its age.
            second = self._life(routes, self.renewed_periods, tested, learns=False, one_record=not keep_records)[0]
        return replace(problem, rejuvenated=second, younger=self._younger(ages))

    def renewals(
        self, routes: Segments, actions: frozenset[str], follow: Policy | None = None, tolerance: float = 1e-11
    ) -> Solution:
        return solve(self.problem(routes, actions), follow, tolerance)

    def today(
        self,
        classes: Segments,
        route: Array,
        routes: Segments,
        renewals: Solution | None,
        actions: frozenset[str],
        follow: Callable[[Life, Array, Array], Decisions] | None = None,
    ) -> Today:
        """Solve the classes. `follow` gives a policy to cost instead, from the life, its ages and its `younger`."""
        model, variations = self.models[0], len(self.models)
        actions = actions & model.actions
        life, ages = self._life(classes, self.periods, _TEST_HORIZON_YEARS if "test" in actions else 0, learns=True)
        columns = (np.arange(variations)[:, None] * len(routes) + route).ravel()
        scale = np.tile(classes.length / routes.length[route], variations)
        barred = np.tile(classes.rejuvenated.astype(bool) & (not model.repeat_rejuvenation), variations)
        younger = np.where(barred, -1, self._younger(ages)) if "rejuvenate" in actions else np.full((1, 1), -1)
        younger = np.broadcast_to(younger, (life.periods, len(scale)))
        replaced = scale * renewals.replacement.new.wait[0, 0, columns] if renewals else np.zeros(len(scale))
        rejuvenated = scale * after_rejuvenating(
            renewals.rejuvenated if renewals else None, younger, life.periods, columns
        )
        valued = induct(
            life, self._prices(classes, actions), replaced, rejuvenated, follow(life, ages, younger) if follow else None
        )
        return Today(valued, ages, younger, columns, scale)

    def _prices(self, segments: Segments, actions: frozenset[str]) -> Prices:
        def price(action: str) -> Array:
            costs = np.concatenate([segments.work_cost(model.costs, action) for model in self.models])
            return costs if action in actions else np.full_like(costs, np.inf)

        return Prices(
            np.concatenate([segments.failure_cost(model.costs) for model in self.models]),
            price("replace"),
            price("rejuvenate"),
            price("test"),
            np.repeat(
                [(1 + m.costs.discount_rate) ** -self.conventions.period_years for m in self.models], len(segments)
            ),
        )

    def _life(
        self, given: Segments, periods: int, tested_years: float, *, learns: bool, one_record: bool = False
    ) -> tuple[Life, Array]:
        """The life of each segment under each model, and its age by period."""
        conventions, tables, times = self.conventions, self.tables, len(self.models)
        ages = np.minimum(conventions.periods(given.age) + np.arange(periods)[:, None], self.ages - 1)
        segments = given[np.tile(np.arange(len(given)), times)]
        first = np.repeat(np.arange(times) * tables.count, len(given))
        at = np.tile(np.minimum(ages, tables.count - 1), times) + first
        states, kinds = 1 if one_record else conventions.max_failures + 1, len(tables.failures)
        past = np.round(segments.failures).astype(int) + np.arange(states if kinds > 1 else 1)[:, None]
        # Where each period, record and segment lies in a table's last three axes.
        cell = (
            np.minimum(past, min(conventions.max_failures, kinds - 1)) * 4 + segments.stressor_group
        ) * tables.failures.shape[-1] + at[:, None]

        failures = np.empty((periods, states, len(segments)))
        average = tables.failures.take(cell)
        np.multiply(average, segments.length * segments.factor, out=failures)
        if learns and self.models[0].hazard.history.form == "fitted":
            shape = np.repeat([model.hazard.history.frailty_shape for model in self.models], len(given))
            apply_hidden_factors(failures, shape + segments.failures, shape + segments.expected)
        offered = min(int(conventions.periods(tested_years)), periods - conventions.hold - 1)
        offered = periods if tested_years and conventions.oldest_age_years is not None else offered
        ratio = _lookup(tables.failure_ratio, cell[:offered]) if offered else np.zeros(0)
        if conventions.at_most_one:  # the cap acts in each condition, so the mixing depends on the segment
            prior, _, posterior = tables.insulation
            capped = np.minimum((failures / average)[:, None] * _lookup(tables.by_condition, cell), 1)
            failures = np.einsum("ctb,tcnb->tnb", prior[:, at], capped)
            ratio = (
                np.einsum("octb,tcnb->tonb", posterior[:, :, at[:offered]], capped[:offered]) / failures[:offered, None]
            )
        upkeep = tables.neutral[0][at] * segments.length if tables.neutral else None

        since = conventions.periods(segments.years_since_test)
        holds = segments.holds_test(conventions, np.arange(periods)[:, None])
        if holds.any():
            back = at[0] - first - np.clip(np.tile(ages[0], times) - since, 0, tables.count - 1)
            known = tables.failure_ratio.reshape(4, -1)[segments.insulation, cell[0] - back]
            held = failures[: conventions.hold]
            np.minimum(
                held * known, 1 if conventions.at_most_one else np.inf, out=held, where=holds[: conventions.hold, None]
            )
            if tables.neutral and upkeep is not None:
                upkeep = np.where(
                    holds & (segments.neutral != UNKNOWN),
                    upkeep * tables.neutral[2][segments.neutral, at[0] - back],
                    upkeep,
                )
        tests = self._tests(at[:offered], ratio, ~holds[:offered]) if offered else None
        return Life(failures, upkeep, tests, conventions.at_most_one), ages

    def _tests(self, at: Array, ratio: Array, allowed: Array) -> Tests:
        """Outcomes are those of the insulation, each split by the neutral's where a poor neutral costs something."""
        chance = _lookup(self.tables.insulation[1], at)
        if self.tables.neutral is None:
            return Tests(chance, ratio, np.zeros((0, 0, 0)), allowed, self.conventions.hold)
        neutral_chance, upkeep_ratio = (np.tile(_lookup(table, at), (1, 4, 1)) for table in self.tables.neutral[1:])
        return Tests(
            chance.repeat(3, axis=1) * neutral_chance,
            ratio.repeat(3, axis=1),
            upkeep_ratio,
            allowed,
            self.conventions.hold,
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
