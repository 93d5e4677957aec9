"""Failures to expect in the coming years if every failure is repaired and nothing else is done."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cable_pipeline.hazards.cable import RECORD_STATES, CableHazard
from cable_pipeline.hazards.draws import HazardDraws
from cable_pipeline.hazards.frailty import frailty_factor
from cable_pipeline.hazards.grouping import group, group_mean, nearest_whole
from cable_pipeline.hazards.models import Array

_STEPS_A_YEAR = 12


@dataclass(frozen=True)
class Stock:
    """Segments of one type as they stand today. A row stands for `count` like segments."""

    age: Array
    length: Array
    stressor_group: Array
    factor: Array  # the segment's other proportional factors
    failures: Array  # on record
    expected: Array  # what the curve expected of it over those records
    count: Array

    @classmethod
    def of_average_cable(cls, age: Array, stressor_group: Array) -> "Stock":
        """A km at each age, of which nothing else is known."""
        one, none = np.ones(len(age)), np.zeros(len(age))
        return cls(age, length=one, stressor_group=stressor_group, factor=one, failures=none, expected=none, count=one)

    def __getitem__(self, rows: Array | slice) -> Self:
        return replace(self, **{name: values[rows] for name, values in vars(self).items()})

    def frailty(self, hazard: CableHazard) -> Array:
        if hazard.history.form != "fitted":
            return np.ones(len(self.age))
        return frailty_factor(hazard.history.frailty_shape, self.failures, self.expected)

    def curve_km(self, hazard: CableHazard) -> Array:
        """The length of average cable that fails as often as each segment would, were its record unknown."""
        return self.length * self.factor * hazard.by_length(self.length)

    def size(self, hazard: CableHazard) -> Array:
        """The length of average cable that fails as often as each segment."""
        return self.curve_km(hazard) * self.frailty(hazard)


@dataclass(frozen=True)
class HeldResults:
    """Test results that still hold."""

    ratio: Array  # by failure record and segment: the factor on its hazard
    years_left: Array


def expected_failures(
    hazard: CableHazard,
    stock: Stock,
    edges: Array,
    leaves_after: Array | float = np.inf,
    held: HeldResults | None = None,
) -> Array:
    """Failures of each segment between neighbouring `edges`, given in years from today; by interval and segment."""
    ages = np.arange(np.ceil((stock.age.max(initial=0) + edges[-1]) * _STEPS_A_YEAR) + 2) / _STEPS_A_YEAR
    # For each failure record, the stressor groups' tables lie end to end.
    by_step = hazard.expected(ages, 1 / _STEPS_A_YEAR)[:, 0].transpose(1, 2, 0)
    steps, cumulative = (own.reshape(len(own), -1) for own in (by_step, _sums_before(by_step)))
    start, size = stock.age * _STEPS_A_YEAR, stock.size(hazard)
    table_start, worsens = stock.stressor_group * np.int64(len(ages)), hazard.history.shifts_hazard

    def untested(years: Array | float) -> Array:
        position = start + np.minimum(years, leaves_after) * _STEPS_A_YEAR
        whole = np.floor(position)
        at = whole.astype(int) + table_start
        return size * (cumulative.take(at, 1) + (position - whole) * steps.take(at, 1))

    def reached(years: float) -> Array:
        if held is None:
            return untested(years)
        return untested(years) + (held.ratio - 1) * untested(np.minimum(years, held.years_left))

    record = (np.minimum(stock.failures, 2) == np.arange(RECORD_STATES)[:, None]).astype(float) if worsens else None
    result, before = [], reached(edges[0])
    for edge in edges[1:]:
        after = reached(edge)
        means, before = after - before, after
        if record is None:
            result.append(means[0])
            continue
        result.append((record * means).sum(axis=0))
        none, one = record[0] * np.exp(-means[0]), record[1] * np.exp(-means[1])
        record = np.array([none, one + none * means[0], 1 - none - one - none * means[0]])
    return np.array(result)


def _sums_before(steps: Array) -> Array:
    return np.concatenate([np.zeros_like(steps[..., :1]), np.cumsum(steps[..., :-1], axis=-1)], axis=-1)


def simulate_totals(
    draws: HazardDraws,
    stock: Stock,
    edges: Array,
    generator: np.random.Generator,
    year_factors: Array | float = 1.0,
    added: Array | float = 0.0,
) -> tuple[Array, Array]:
    """The whole stock's expected failures by interval, and a count for each draw of the hazard.

    The counts also hold the doubt in the segments' frailties, the factors of the calendar years, and chance.
    `added` is what test results add to the expected failures.
    """
    hazard, size = draws.base, stock.size(draws.base)
    total_size = size * stock.count
    cohort, member = group(
        stock.stressor_group,
        nearest_whole(stock.age),
        np.minimum(stock.failures, 2),
        nearest_whole(np.log(size + 1e-300)),
    )
    count = np.bincount(cohort, stock.count)
    cohorts = Stock(
        age=group_mean(cohort, stock.age, total_size),
        length=np.bincount(cohort, total_size) / count,
        stressor_group=stock.stressor_group[member],
        factor=np.ones(len(member)),
        failures=stock.failures[member],
        expected=stock.failures[member],
        count=count,
    )
    means = expected_failures(replace(hazard, length_exponent=1.0), cohorts, edges) * count
    totals = np.maximum(means.sum(axis=1), 1e-300)
    year_of_age = (cohorts.age + (edges[:-1, None] + edges[1:, None]) / 2).astype(int)
    ages = np.arange(year_of_age.max() + 1) + 0.5
    by_age = np.array([np.bincount(age, own, len(ages)) for age, own in zip(year_of_age, means, strict=True)])
    drawn = np.exp(draws.log_ratios(ages)) @ by_age.T * year_factors
    if hazard.history.form == "fitted":
        each = (means.sum(axis=0) / count / cohorts.length)[cohort] * size
        variance = np.sum(stock.count * each**2 / (hazard.history.frailty_shape + stock.failures)) / totals.sum() ** 2
        drawn *= generator.gamma(1 / variance, variance, (len(drawn), 1)) if variance > 1e-12 else 1.0
    with_tests = np.maximum(totals + added, 1e-300)
    return with_tests, generator.poisson(np.minimum(drawn * (with_tests / totals), 1e12))
