"""Failures from yearly totals alone (NEETRAC).

    failures(t) = sum over vintages i of  level * length_i ** (1 / length_exponent) * max(0, t - i - quiet) ** growth

A few dozen counts seldom pin the quiet period and the growth apart. So the Poisson likelihood is laid out over a grid
of them, the estimate is its maximum, and forecasts draw from the whole grid in proportion to it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, chdtri, gammaln, pdtr, xlogy

from cable_pipeline.hazards.fit import NotEstimable
from cable_pipeline.hazards.models import Array

_GROWTHS = np.linspace(0, 5, 51)
_EXPONENTS = np.array([0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.15, 1.3, 1.5, 1.75, 2.0, 2.5, 3.0])
_CUT = chdtri(1, 0.05) / 2


class Estimate(NamedTuple):
    """A parameter with its 95% profile bounds."""

    estimate: float
    lower: float
    upper: float
    is_identified: bool  # the bounds are narrow, and stop short of the grid's end


class Replacement(NamedTuple):
    """One year of a schedule."""

    length: float
    chance: float  # that the year's failures stay within the target


@dataclass(frozen=True)
class Vintages:
    """The length laid and the length removed in each year. Removals take the oldest cable, at the start of the year."""

    years: Array
    laid: Array
    removed: Array

    def standing(self, year: int, also_removed: float = 0.0) -> Array:
        """What is left of each vintage during a year. The years must be in rising order."""
        gone = self.removed[self.years <= year].sum() + also_removed
        return np.clip(np.cumsum(self.laid) - gone, 0, self.laid) * (self.years <= year)


@dataclass(frozen=True)
class TotalsFit:
    """The likelihood over a grid of (quiet, growth, length_exponent), with the level profiled out."""

    vintages: Vintages
    grid: Array
    log_likelihood: Array
    unit_total: Array  # failures that each grid point expects in the records at a level of 1
    failures: float
    dispersion: float

    @property
    def best(self) -> int:
        return int(np.argmax(self.log_likelihood))

    def parameters(self) -> dict[str, Estimate]:
        near = self.log_likelihood >= self.log_likelihood.max() - _CUT * self.dispersion
        level = self.failures / self.unit_total
        noise = np.exp(np.sqrt(2 * _CUT * self.dispersion / self.failures))
        low, high = level[near].min() / noise, level[near].max() * noise
        result = {"level": Estimate(float(level[self.best]), float(low), float(high), bool(high < 10 * low))}
        for name, values in zip(("quiet_years", "growth", "length_exponent"), self.grid.T, strict=True):
            low, high = values[near].min(), values[near].max()
            identified = np.ptp(values) == 0 or (high < values.max() and high - low < np.ptp(values) / 3)
            result[name] = Estimate(float(values[self.best]), float(low), float(high), bool(identified))
        return result

    def expected(self, year: int, also_removed: float = 0.0) -> float:
        """Failures in a year at the estimate."""
        unit = _unit_failures(self.vintages, self.grid[[self.best]], year, also_removed)
        return float(unit[0] * self.failures / self.unit_total[self.best])

    def sample(self, generator: np.random.Generator, draws: int = 2000) -> "TotalsSample":
        weight = np.exp((self.log_likelihood - self.log_likelihood.max()) / self.dispersion)
        point = generator.choice(len(weight), draws, p=weight / weight.sum())
        total = generator.gamma(self.failures / self.dispersion, self.dispersion, draws)
        points, at = np.unique(point, return_inverse=True)
        return TotalsSample(self.vintages, self.grid[points], at, total / self.unit_total[point], self.dispersion)


@dataclass(frozen=True)
class TotalsSample:
    """Draws of the parameters. Counts add Poisson noise, widened if the records scatter more than that."""

    vintages: Vintages
    grid: Array
    point: Array
    level: Array
    dispersion: float

    def chance_within(self, count: float, year: int, replaced: dict[int, float]) -> float:
        """The chance of at most this many failures in a year, after the given lengths are replaced in earlier ones."""
        unit = _unit_failures(self.vintages, self.grid, year, sum(replaced.values()))
        if replaced:
            years = np.array(list(replaced))
            new = Vintages(years, np.array(list(replaced.values())), np.zeros(len(years)))
            unit = unit + _unit_failures(new, self.grid, year)
        means = np.maximum(self.level * unit[self.point], 1e-12)
        if self.dispersion <= 1:
            return float(pdtr(np.floor(count), means).mean())
        return float(betainc(means / (self.dispersion - 1), np.floor(count) + 1, 1 / self.dispersion).mean())

    def quantile(self, chance: float, year: int) -> int:
        """The least count that the year's failures stay within with this chance."""
        low, high = -1, 1
        while self.chance_within(high, year, {}) < chance:
            low, high = high, high * 4
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self.chance_within(middle, year, {}) >= chance else (middle, high)
        return high

    def replacement_schedule(self, years: ArrayLike, target: float, confidence: float) -> list[Replacement]:
        """For each year, the least length to replace at its start to hold the target, and the chance that it holds."""
        replaced: dict[int, float] = {}
        schedule = []
        for year in np.asarray(years).tolist():
            low, high = 0.0, float(self.vintages.standing(year, sum(replaced.values())).sum())
            if self.chance_within(target, year, replaced) >= confidence:
                high = 0.0
            for _ in range(20 if high else 0):
                middle = (low + high) / 2
                holds = self.chance_within(target, year, {**replaced, year: middle}) >= confidence
                low, high = (low, middle) if holds else (middle, high)
            replaced[year] = high
            schedule.append(Replacement(high, self.chance_within(target, year, replaced)))
        return schedule


def fit_yearly_totals(
    vintages: Vintages,
    years: ArrayLike,
    failures: ArrayLike,
    *,
    quiet_years: float | None = None,
    growth: float | None = None,
    length_exponent: float | None = None,
) -> TotalsFit:
    """Fit the counts of these years. The length exponent stays 1 unless a likelihood-ratio test at 1% rejects that."""
    year, count = np.asarray(years, int), np.asarray(failures, float)
    if len(year) < 3 or count.sum() <= 0 or not (vintages.laid > 0).any():
        raise NotEstimable("it needs some cable, at least three years of counts, and at least one failure")
    oldest = max(int(year[count > 0].min() - vintages.years[vintages.laid > 0].min()), 1)
    quiets = np.arange(0, oldest, max(0.5, oldest / 60)) if quiet_years is None else np.array([quiet_years])
    growths = _GROWTHS if growth is None else np.array([growth])

    def over(exponents: Array) -> TotalsFit:
        grid = np.stack(np.meshgrid(quiets, growths, exponents, indexing="ij"), axis=-1).reshape(-1, 3)
        unit: Array = np.zeros((len(quiets), len(growths), len(exponents), len(year)))
        ages = np.arange(max(year.max() - vintages.years.min(), 0) + 1)
        by_age = _aging(ages, quiets[:, None, None], growths[:, None])
        for column, at in enumerate(year):
            lengths = vintages.standing(at) ** (1 / exponents[:, None])
            unit[..., column] = by_age[..., np.maximum(at - vintages.years, 0)] @ lengths.T
        unit = unit.reshape(len(grid), -1)
        possible = ((unit > 0) | (count == 0)).all(axis=1)
        if not possible.any():
            raise NotEstimable("some year has failures but no cable old enough to fail")
        grid, unit = grid[possible], unit[possible]
        means = unit * (count.sum() / unit.sum(axis=1))[:, None]
        value = (xlogy(count, means) - means - gammaln(count + 1)).sum(axis=1)
        fitted = means[np.argmax(value)]
        freedom = max(len(year) - 1 - sum(len(axis) > 1 for axis in (quiets, growths, exponents)), 1)
        pearson = np.sum((count - fitted) ** 2 / np.maximum(fitted, 1e-9))
        dispersion = pearson / freedom if pearson > chdtri(freedom, 0.05) else 1.0
        return TotalsFit(vintages, grid, value, unit.sum(axis=1), float(count.sum()), float(dispersion))

    held = over(np.array([length_exponent or 1.0]))
    if length_exponent is not None:
        return held
    freed = over(_EXPONENTS)
    gain = 2 * (freed.log_likelihood.max() - held.log_likelihood.max()) / freed.dispersion
    return freed if gain > chdtri(1, 0.01) else held


def _aging(ages: Array, quiet: Array, growth: Array) -> Array:
    beyond = ages - quiet
    return np.where(beyond > 0, np.maximum(beyond, 1e-9) ** growth, 0.0)


def _unit_failures(vintages: Vintages, grid: Array, year: int, also_removed: float = 0.0) -> Array:
    quiet, growth, exponent = grid.T[..., None]
    lengths = vintages.standing(year, also_removed) ** (1 / exponent)
    return (lengths * _aging(year - vintages.years, quiet, growth)).sum(axis=1)
