"""Failures from yearly totals alone (NEETRAC).

    failures(t) = sum over vintages i of  level * length_i ** (1 / length_exponent) * max(0, t - i - quiet) ** growth

A few dozen counts seldom pin the quiet period and the growth apart. So the likelihood is laid out over a grid of them,
and forecasts draw from the whole grid in proportion to it.

Real counts stray from such a curve in two ways. Weather multiplies one year's count by a factor of its own, so that the
variance is more than the Poisson's by a share that grows with the count. Practice and unrecorded renewals move all
later years: the level drifts. That is a Poisson-gamma local level model, in which a count n years old has the weight
memory ** n. With a memory and a dispersion of 1 it is plain Poisson.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, chdtri, gammaln, logsumexp, ndtri, pdtr, stdtrit, xlogy

from cable_pipeline.hazards.fit import NotEstimable
from cable_pipeline.hazards.models import Array

_GROWTHS = np.linspace(0, 5, 51)
_EXPONENTS = np.array([0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.15, 1.3, 1.5, 1.75, 2.0, 2.5, 3.0])
_MEMORIES = (0.9, 0.8, 0.7, 0.6, 0.5, 0.4)  # of a level that drifts; together as likely beforehand as a steady one
_CUT = chdtri(1, 0.05) / 2
_SLIVER = 0.01  # of the length in service
_RANKS = (np.arange(401) + 0.5) / 401  # evenly spaced shares, which stand for a whole distribution
_TINY = 1e-300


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
class Drift:
    """How the level has moved over the recorded years, and how far it may move."""

    memory: float
    years: Array
    past: Array  # by grid point and recorded year: the level then, over that of the last year
    yearly_variance: float  # that each year ahead adds to the level, relative to its square

    def factor(self, year: int) -> Array:
        return self.past[:, min(int(np.searchsorted(self.years, year)), len(self.years) - 1)]

    def variance(self, year: int) -> float:
        return self.yearly_variance * max(year - self.years[-1], 0)

    def at(self, points: Array) -> "Drift":
        return replace(self, past=self.past[points])


@dataclass(frozen=True)
class TotalsFit:
    """The likelihood over a grid of (quiet, growth, length_exponent), with the last year's level profiled out.

    Where the level drifts, `unit_total` and `failures` weigh each recorded year by how recent it is.
    """

    vintages: Vintages
    grid: Array
    log_likelihood: Array
    unit_total: Array  # failures that each grid point expects in the records at a level of 1
    failures: float
    dispersion: float  # the variance of a count over its mean
    drift: Drift | None = None
    typical_count: float | None = None  # the count at which the dispersion holds; None is any

    @property
    def best(self) -> int:
        return int(np.argmax(self.log_likelihood))

    @cached_property
    def _weights(self) -> Array:
        """The prior is even in the logarithm of 1 + growth, the Weibull shape, so steep curves need evidence."""
        _, growth, _ = self.grid.T
        weight = np.exp((self.log_likelihood - self.log_likelihood.max()) / self.dispersion) / (1 + growth)
        return weight / weight.sum()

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
        """Failures in a year: the median over the grid, by likelihood.

        The maximum would not do. On a flat ridge it can lie at an end, far outside the band that the whole ridge gives.
        """
        points = np.searchsorted(np.cumsum(self._weights), _RANKS)
        return float(np.median(self._sample_at(points, self.failures).means(year)(also_removed, {})))

    def sample(self, generator: np.random.Generator, draws: int = 2000) -> "TotalsSample":
        points = generator.choice(len(self._weights), draws, p=self._weights)
        # The half failure is Jeffreys' prior. Without it, some years free of failures would rule out any more.
        return self._sample_at(points, generator.gamma(self.failures / self.dispersion + 0.5, self.dispersion, draws))

    def _sample_at(self, points: Array, failures: Array | float) -> "TotalsSample":
        distinct, at = np.unique(points, return_inverse=True)
        level, drift = failures / self.unit_total[points], self.drift.at(distinct) if self.drift else None
        return TotalsSample(self.vintages, self.grid[distinct], at, level, self.dispersion, drift, self.typical_count)


@dataclass(frozen=True)
class TotalsSample:
    """Draws of the parameters. Given one, a count is negative binomial, by the dispersion and the drift to come."""

    vintages: Vintages
    grid: Array
    point: Array
    level: Array
    dispersion: float  # the variance of a count over its mean
    drift: Drift | None = None
    typical_count: float | None = None  # the count at which the dispersion holds; None is any

    def means(self, year: int) -> Callable[[float, dict[int, float]], Array]:
        """Each draw's failures in a year, as a function of a length removed and of the lengths then laid, by year."""
        quiet, growth, exponent = self.grid.T[..., None]
        exponents, of_point = np.unique(exponent, return_inverse=True)
        old = _aging(year - self.vintages.years, quiet, growth)
        factor = self.drift.factor(year) if self.drift else 1.0

        def unit_failures(lengths: Array, aging: Array) -> Array:
            return np.einsum("pv,pv->p", (lengths ** (1 / exponents[:, None]))[of_point.ravel()], aging)

        def means(removed: float, laid: dict[int, float]) -> Array:
            new = _aging(year - np.array(list(laid)), quiet, growth)
            unit = unit_failures(self.vintages.standing(year, removed), old)
            unit += unit_failures(np.array(list(laid.values())), new)
            return self.level * (unit * factor)[self.point]

        return means

    def avoided(self, year: int, replaced: dict[int, float]) -> float:
        """The median of a year's failures that replacing these lengths, by year, does away with."""
        means = self.means(year)
        return float(np.median(means(0.0, {}) - means(sum(replaced.values()), replaced)))

    def chance_within(self, count: float, year: int, replaced: dict[int, float]) -> float:
        """The chance of at most this many failures in a year, after the given lengths are replaced in earlier ones."""
        return self._chance(count, year, self.means(year)(sum(replaced.values()), replaced))

    def _chance(self, count: float, year: int, means: Array) -> float:
        # The distribution function is the slow step, so it is taken at evenly spaced ranks of the draws.
        means = np.maximum(np.sort(means)[(_RANKS * len(means)).astype(int)], 1e-12)
        drift = self.drift.variance(year) if self.drift else 0.0
        if self.dispersion <= 1 and not drift:
            return float(pdtr(np.floor(count), means).mean())
        weather = (self.dispersion - 1) * (means / self.typical_count if self.typical_count else 1)
        excess = weather + drift * means  # of the variance over the mean, as a share
        return float(betainc(means / excess, np.floor(count) + 1, 1 / (1 + excess)).mean())

    def quantile(self, chance: float, year: int) -> int:
        """The least count that the year's failures stay within with this chance."""
        means = self.means(year)(0.0, {})
        low, high = -1, int(np.quantile(means, chance)) + 1
        while self._chance(high, year, means) < chance:
            low, high = high, high * 2
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self._chance(middle, year, means) >= chance else (middle, high)
        return high

    def replacement_schedule(self, years: ArrayLike, target: float, confidence: float) -> list[Replacement]:
        """For each year, the least length to replace at its start to hold the target, and the chance that it holds."""
        replaced: dict[int, float] = {}
        schedule = []
        for year in np.asarray(years).tolist():
            schedule.append(step := self._least_replacement(year, replaced, target, confidence))
            replaced[year] = step.length
        return schedule

    def _least_replacement(self, year: int, before: dict[int, float], target: float, confidence: float) -> Replacement:
        means, gone = self.means(year), sum(before.values())

        def chance(length: float) -> float:
            return self._chance(target, year, means(gone + length, {**before, year: length}))

        low, high = 0.0, 0.0 if chance(0.0) >= confidence else float(self.vintages.standing(year, gone).sum())
        for _ in range(20 if high else 0):
            middle = (low + high) / 2
            low, high = (low, middle) if chance(middle) >= confidence else (middle, high)
        return Replacement(high, chance(high))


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
    order = np.argsort(np.asarray(years))
    year, count = np.asarray(years, int)[order], np.asarray(failures, float)[order]
    if len(year) < 3 or count.sum() <= 0 or not (vintages.laid > 0).any():
        raise NotEstimable("it needs some cable, at least three years of counts, and at least one failure")
    oldest = _longest_quiet(vintages, int(year[count > 0].min()))
    quiets = np.arange(0, oldest, max(0.5, oldest / 60)) if quiet_years is None else np.array([quiet_years])
    growths = _GROWTHS if growth is None else np.array([growth])

    curves = _Curves(vintages, year, count, quiets, growths, np.array([length_exponent or 1.0]))
    held = curves.fit(memory := max((1.0, *_MEMORIES), key=curves.log_evidence))
    if length_exponent is not None:
        return held
    freed = _Curves(vintages, year, count, quiets, growths, _EXPONENTS).fit(memory)
    gain = 2 * (freed.log_likelihood.max() - held.log_likelihood.max()) / freed.dispersion
    return freed if gain > chdtri(1, 0.01) else held


def _longest_quiet(vintages: Vintages, first_failure: int) -> int:
    """The age of the oldest cable at the first failure, leaving aside a sliver.

    A few misdated metres could otherwise be blamed for every failure, with all the rest about to start failing alike.
    """
    older = np.cumsum(vintages.standing(first_failure))
    return max(int(first_failure - vintages.years[np.argmax(older > _SLIVER * older[-1])]), 1)


class _Curves:
    """The recorded counts, beside each grid point's failures in the same years at a level of 1."""

    def __init__(
        self, vintages: Vintages, years: Array, counts: Array, quiets: Array, growths: Array, exponents: Array
    ) -> None:
        self.vintages, self.years, self.counts = vintages, years, counts
        self.freedom = max(len(years) - 1 - sum(len(axis) > 1 for axis in (quiets, growths, exponents)), 1)
        grid = np.stack(np.meshgrid(quiets, growths, exponents, indexing="ij"), axis=-1).reshape(-1, 3)
        unit: Array = np.zeros((len(quiets), len(growths), len(exponents), len(years)))
        ages = np.arange(max(years.max() - vintages.years.min(), 0) + 1)
        by_age = _aging(ages, quiets[:, None, None], growths[:, None])
        for column, year in enumerate(years):
            lengths = vintages.standing(year) ** (1 / exponents[:, None])
            unit[..., column] = by_age[..., np.maximum(year - vintages.years, 0)] @ lengths.T
        unit = unit.reshape(len(grid), -1)
        possible = ((unit > 0) | (counts == 0)).all(axis=1)
        if not possible.any():
            raise NotEstimable("some year has failures but no cable old enough to fail")
        self.grid, self.unit = grid[possible], unit[possible]
        self.log_unit = np.log(np.maximum(self.unit, _TINY)) @ counts

    def _weights(self, memory: float) -> Array:
        """Of each year's count, in each other year's level."""
        return memory ** np.abs(self.years[:, None] - self.years)

    def _deviance(self, memory: float) -> Array:
        """By grid point, summed over the years: that of each count against the level of the years before it."""
        so_far = np.triu(self._weights(memory))
        failures, exposure = self.counts @ so_far, self.unit @ so_far
        forgotten = np.r_[1 - memory ** np.diff(self.years), 1] * failures  # the sum telescopes to these terms
        log_levels = np.log(np.maximum(failures, _TINY)) - np.log(np.maximum(exposure, _TINY))
        return 2 * (xlogy(self.counts, self.counts).sum() - self.log_unit - log_levels @ forgotten)

    def _dispersion(self, deviance: Array) -> float:
        return max(float(deviance.min()) / self.freedom, 1.0)

    @property
    def _allowance(self) -> float:
        """The factor on an estimated variance that widens a 95% band as Student's t does, up to a doubling."""
        return min(float(stdtrit(self.freedom, 0.975) / ndtri(0.975)) ** 2, 2.0)

    def log_evidence(self, memory: float) -> float:
        """The marginal quasi-likelihood of a memory, with its prior. A short one fits better, and forecasts vaguely."""
        deviance = self._deviance(memory)
        dispersion, recent = self._dispersion(deviance), self._weights(memory)[-1] @ self.counts
        vagueness = (len(self.years) - 1) * np.log(dispersion) + np.log(recent) - np.ptp(self.years) * np.log(memory)
        prior = 1 if memory == 1 else 1 / len(_MEMORIES)
        return float(logsumexp(-deviance / (2 * dispersion)) - vagueness / 2 + np.log(prior))

    def fit(self, memory: float) -> TotalsFit:
        deviance, weights = self._deviance(memory), self._weights(memory)
        saturated = np.sum(xlogy(self.counts, self.counts) - self.counts - gammaln(self.counts + 1))
        failures, exposure = float(self.counts @ weights[-1]), self.unit @ weights[-1]
        # The deviance tells the dispersion of the mean count, but it is the large and recent ones that carry the fit.
        typical = max(float(self.counts**2 @ weights[-1]) / failures, 1.0)
        dispersion = 1 + (self._dispersion(deviance * self._allowance) - 1) * typical / float(self.counts.mean())
        steady = TotalsFit(
            self.vintages, self.grid, saturated - deviance / 2, exposure, failures, dispersion, typical_count=typical
        )
        if memory == 1:
            return steady
        levels = self.counts @ weights / (self.unit @ weights)
        yearly_variance = (1 / memory - 1) / (failures / dispersion + 0.5)
        return replace(steady, drift=Drift(memory, self.years, levels / levels[:, -1:], yearly_variance))


def _aging(ages: Array, quiet: Array, growth: Array) -> Array:
    beyond = ages - quiet
    return np.where(beyond > 0, np.maximum(beyond, 1e-9) ** growth, 0.0)
