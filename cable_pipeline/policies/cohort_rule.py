"""The age-and-failures rule (EPRI 2003): replace at age A or at the F-th failure.

Work is done at the start of a year. Neither age nor the count of failures ever falls, so the cable that a rule has left
standing is just that which, with no work at all, would be younger than A and have fewer than F failures. Every rule
therefore follows from one projection of unworked cable, and one of the cable that replaces it.

That projection follows the fitted failure history, or else the report's own steps. In those, with p the chance that a
segment fails and r the share that fails again that year, (1 - r) p of the length moves up one class, r p moves up two,
and failures number (1 + r) p.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.classes import Segments
from cable_pipeline.policies.outlook import Outlook

FAILURE_CLASSES = 4  # 0, 1, 2, and 3 or more failures


@dataclass(frozen=True)
class RuleFlows:
    """By rule and year."""

    km_replaced: Array
    failures: Array
    km_in_service: Array


@dataclass(frozen=True)
class Unworked:
    """Cable that is only repaired, by year, failure class at the year's start, and age today in years."""

    km: Array
    failures: Array  # with a first axis if they are weighted in several ways


def project_rules(
    stock_km: ArrayLike,
    rates: ArrayLike,
    replace_at_age: ArrayLike,
    replace_at_failures: ArrayLike,
    *,
    new_rates: ArrayLike | None = None,
    years: int = 20,
    segment_km: float = 0.1609344,
    repeat_rate: float = 0.1,
) -> RuleFlows:
    """Project each rule; infinity means never.

    `stock_km` and `rates`, in failures per km-year, are by age in years and failure class, and the last age holds.
    `new_rates` are those of the replacement, if it is another type.
    """
    one_km = np.eye(1, FAILURE_CLASSES)
    return apply_rules(
        by_stated_rates(stock_km, rates, years, segment_km, repeat_rate),
        by_stated_rates(one_km, rates if new_rates is None else new_rates, years, segment_km, repeat_rate),
        np.atleast_1d(replace_at_age),
        np.atleast_1d(replace_at_failures),
    )


def apply_rules(stock: Unworked, new_km: Unworked, at_age: Array, at_failures: Array) -> RuleFlows:
    """`new_km` is one km of the cable that replaces. It is never replaced in the year in which it is laid."""
    years = len(stock.km)
    standing, failures = _left_standing(stock, at_age, at_failures)
    new_standing, new_failures = _left_standing(new_km, np.maximum(at_age, 1e-9), np.maximum(at_failures, 1e-9))
    replaced = -np.diff(standing, prepend=stock.km[0].sum())
    wears_out = -np.diff(new_standing, prepend=1)
    for year in range(years):
        laid, left = replaced[:, year, None].copy(), years - year
        replaced[:, year:] += laid * wears_out[:, :left]
        standing[:, year:] += laid * new_standing[:, :left]
        failures[..., year:] += laid * new_failures[..., :left]
    return RuleFlows(np.where(replaced > 1e-12 * stock.km[0].sum(), replaced, 0), failures, standing)


def _left_standing(cable: Unworked, at_age: Array, at_failures: Array) -> tuple[Array, Array]:
    """Its length and its failures, by rule and year."""
    years, _, ages = cable.km.shape
    year = np.arange(years)
    classes = np.minimum(np.ceil(at_failures), FAILURE_CLASSES).astype(int)[:, None]
    cohorts = np.clip(np.ceil(at_age[:, None] - year), 0, ages).astype(int)

    def below_both(amounts: Array) -> Array:
        padded = np.pad(amounts, [(0, 0)] * (amounts.ndim - 2) + [(1, 0)] * 2)
        return padded.cumsum(axis=-1).cumsum(axis=-2)[..., year, classes, cohorts]

    return below_both(cable.km), below_both(cable.failures)


def by_stated_rates(
    stock_km: ArrayLike, rates: ArrayLike, years: int, segment_km: float, repeat_rate: float
) -> Unworked:
    """The report's own steps, from a stock and rates by age and failure class."""
    standing, chances = np.array(stock_km, float).T, np.minimum(np.transpose(rates) * segment_km, 1)
    km, failures = np.zeros((2, years, *standing.shape))
    for year in range(years):
        failing = standing * chances.take(np.arange(standing.shape[1]) + year, axis=1, mode="clip")
        km[year], failures[year] = standing, failing * (1 + repeat_rate) / segment_km
        for count in range(FAILURE_CLASSES - 1):
            standing[count] -= failing[count]
            standing[count + 1] += (1 - repeat_rate) * failing[count]
            standing[min(count + 2, FAILURE_CLASSES - 1)] += repeat_rate * failing[count]
    return Unworked(km, failures)


def by_outlook(outlook: Outlook, segments: Segments, weights: Array) -> Unworked:
    """From the policy's yearly outlook of these segments. `weights` has a row for each way to weigh a failure."""
    years, counts, _ = outlook.failures.shape
    age = np.floor(segments.age + 0.5).astype(int)
    failure_class = np.minimum(
        np.floor(segments.failures + 1e-9).astype(int) + np.arange(counts)[:, None], FAILURE_CLASSES - 1
    )
    cell, shape = (failure_class * (age.max() + 1) + age).ravel(), (FAILURE_CLASSES, age.max() + 1)

    def summed(amounts: Array) -> Array:
        return np.bincount(cell, amounts.ravel(), np.prod(shape)).reshape(shape)

    km, failures = np.zeros((years, *shape)), np.zeros((len(weights), years, *shape))
    for year, mass in enumerate(outlook.counts_without_work(years - 1) * segments.count):
        km[year] = summed(mass * segments.length)
        failures[:, year] = [summed(mass * outlook.failures[year] * weight) for weight in weights]
    return Unworked(km, failures)
