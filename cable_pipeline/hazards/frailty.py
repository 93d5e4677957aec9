"""Weak and sound segments: each has a gamma frailty of mean 1 and shape k on its hazard.

After N failures where the curve expected E, the frailty's mean is (k + N) / (k + E). Integrating it out makes N
negative binomial, and where the register forgets, each segment's likelihood is divided by its chance of being kept
(forgetting.py). Beside the Poisson likelihood of life_data.py, a segment so gains

    log [Gamma(k + N) / (Gamma(k) k^N)] + E - (k + N) log(1 + E / k) - log G(0, E / k)

Only the share of E that would be known by segment enters.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar
from scipy.special import chdtri, gammaln

from cable_pipeline.hazards.forgetting import Forgetting
from cable_pipeline.hazards.grouping import group, group_mean, nearest_whole
from cable_pipeline.hazards.models import Array, HazardModel
from cable_pipeline.threads import cached_property

NO_EFFECT = 1e4  # a shape this large leaves every segment average
_LEAST = 0.02
_STEP = 1e-5
_COARSE_AGES = 12
_PRIOR_SPREAD = 0.75  # of the logarithm of k between types
_RIDGE_VARIANCES = (1 / NO_EFFECT, 1.5, 5.0, 1 / _LEAST)
_LEVELS = -3.0, 3.0  # logarithms between which a level is sought


@dataclass(frozen=True)
class Frailty:
    """The gamma shape, with its profile-likelihood bounds."""

    shape: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Tallies:
    """What each segment had and what the curve expected of it. A row stands for `count` like segments."""

    failures: Array  # those that name the segment
    expected: Array  # all, over its spell
    at_stake: Array  # the same from its entry until its id could no longer be forgotten, which may be later
    linked_share: Array  # the share of its failures that would name it
    count: Array
    forgetting: Forgetting = field(default_factory=Forgetting)

    def scaled(self, factor: float | Array) -> "Tallies":
        expected = self.expected * factor
        return replace(self, expected=expected, at_stake=self.at_stake * factor if self.forgetting else expected)

    def binned(self) -> "Tallies":
        """Nearly the same sums over far fewer rows, from rows that are single segments."""
        used = slice(None) if self.expected.min(initial=1) > 0 else self.expected > 0
        failures, expected, at_stake = self.failures[used], self.expected[used], self.at_stake[used]
        keys = [nearest_whole(np.log(expected) * 50)]
        keys += [nearest_whole(np.log1p(at_stake / expected) * 20)] if self.forgetting else []
        label, member = group(failures, self.linked_share[used] > 0, *keys)
        count = np.bincount(label).astype(float)
        mean = np.bincount(label, expected) / count
        mean_at_stake = np.bincount(label, at_stake) / count if self.forgetting else mean
        return Tallies(failures[member], mean, mean_at_stake, self.linked_share[used][member], count, self.forgetting)

    def _tilt(self, shape: float) -> Array | float:
        """A kept segment also came through the failures that did not name it, so it is sounder than the average."""
        unnamed = self.forgetting.typical_chance * (1 - self.linked_share) * self.at_stake
        return shape / (shape + unnamed)

    def gain(self, shape: float) -> Array:
        """The log-likelihood beyond the Poisson one, less the term that depends on the shape alone."""
        named = self.linked_share * self.expected
        if not self.forgetting:
            return named - (shape + self.failures) * np.log1p(named / shape)
        tilt = self._tilt(shape)
        seen, staked = named * tilt, self.linked_share * self.at_stake * tilt
        gain = named + self.failures * np.log(tilt) - (shape + self.failures) * np.log1p(seen / shape)
        gain -= np.log(self.forgetting.kept(shape, 0, staked / shape))
        if (staked > seen * (1 + 1e-9)).any():  # a backtest's segments were kept through its later years too
            gain += np.log(self.forgetting.kept(shape, self.failures, np.maximum(staked - seen, 0) / (shape + seen)))
        return gain

    def log_likelihood(self, shape: float, level: float = 1.0) -> float:
        """Of the failures that name their segment, with the curve at this multiple."""
        scaled, failures = self.scaled(level), self.failures
        rising = gammaln(shape + failures) - gammaln(shape) - failures * np.log(shape)
        poisson = failures * np.log(level) - scaled.linked_share * scaled.expected
        return float(self.count @ (rising + poisson + scaled.gain(shape)))

    def accounted_for(self, shape: float) -> Array:
        """The failures, named or not, that each row accounts for. At the best level they add up to those observed."""
        if not self.forgetting:
            named = self.linked_share * self.expected
            return self.expected + named * (self.failures - named) / (shape + named)
        slope = (self.scaled(1 + _STEP).gain(shape) - self.scaled(1 - _STEP).gain(shape)) / (2 * _STEP)
        return self.expected - slope

    def named_mean(self, shape: float) -> Array:
        """The named failures to expect of a segment that was kept, before its record is seen."""
        named = self.linked_share * self.expected
        if not self.forgetting:
            return named
        tilt = self._tilt(shape)
        staked = np.maximum(self.linked_share * self.at_stake * tilt, 1e-12)
        share_kept = self.forgetting.failures_if_kept(shape, 0, staked / shape) / staked
        return named * tilt * (1 - (1 - share_kept) * np.minimum(self.at_stake / np.maximum(self.expected, 1e-300), 1))

    def dispersion(self, shape: float) -> Array:
        """How many times less each named failure tells of the curve than an independent one would."""
        crowding = self.linked_share * self.expected / shape
        if not self.forgetting:
            return 1 + crowding
        return (1 + crowding) * (1 + self.forgetting.typical_chance * self.linked_share * self.at_stake / shape)

    def level(self, shape: float, failures: float) -> float:
        """The multiple of the curve that accounts for this many failures."""

        def excess(log_level: float) -> float:
            return float(self.count @ self.scaled(np.exp(log_level)).accounted_for(shape)) - failures

        # Under heavy forgetting the sum levels off, so the nearest crossing is taken.
        grid = np.linspace(*_LEVELS, 13)
        above = next((at for at, point in enumerate(grid) if excess(point) > 0), 0)
        return float(np.exp(brentq(excess, grid[above - 1], grid[above]))) if above else 1.0


@dataclass(frozen=True)
class FrailtyTerm:
    """The segments' gains as a term of the likelihood. Each row of `tallies` expects `size` times the curve."""

    tallies: Tallies
    shape: float
    size: Array
    entry: Array
    exit: Array
    stake_ends: Array | None  # the ages up to which they could be forgotten, if not their exits
    shared_dispersion: float = 1.0  # what the frailty that neighbours share adds to every variance

    def under(self, model: HazardModel, which: Array | slice = slice(None), scale: Array | float = 1.0) -> Tallies:
        """Of several models at once, `which` picks one for each multiple in the column `scale`."""
        at_entry = model.cumulative(self.entry)

        def until(ages: Array) -> Array:
            means = self.size * (model.cumulative(ages) - at_entry)
            return scale * (means if means.ndim == 1 else means[which])

        expected = until(self.exit)
        return replace(
            self.tallies, expected=expected, at_stake=expected if self.stake_ends is None else until(self.stake_ends)
        )

    @cached_property
    def coarsened(self) -> "FrailtyTerm":
        """About the same gain from far fewer rows, for a first search."""
        own, ends = self.tallies, [self.entry, self.exit, *([] if self.stake_ends is None else [self.stake_ends])]
        bulk = np.round(np.log(self.size * (self.exit - self.entry + 1e-3)))
        step = self.exit.max() / _COARSE_AGES
        label, member = group(
            own.linked_share > 0, np.ceil(own.failures), bulk, *(np.round(age / step) for age in ends)
        )
        count, failures = np.bincount(label, own.count), group_mean(label, own.failures, own.count)
        entry, exit_, *stake_ends = (group_mean(label, age, own.count * self.size) for age in ends)
        tallies = Tallies(failures, count, count, own.linked_share[member], count, own.forgetting)
        size = group_mean(label, self.size, own.count)
        return FrailtyTerm(tallies, self.shape, size, entry, exit_, next(iter(stake_ends), None))


def fit_frailty(failures: ArrayLike, expected: ArrayLike, confidence: float = 0.95) -> Frailty:
    """Find k by the negative-binomial likelihood of each segment's failures, given those that the curve expects."""
    counts, means = np.asarray(failures, float), np.asarray(expected, float)
    ones = np.ones(len(counts))
    return fit_shape([Tallies(counts, means, means, ones, ones).binned()], confidence)


def fit_shape(types: Sequence[Tallies], confidence: float | None = None, near: float | None = None) -> Frailty:
    """One k for these types, with bounds if a confidence is given. `near` is the centre of a lognormal prior."""
    ridges = [_ridge(tallies) for tallies in types]

    def loss(log_shape: float) -> float:
        prior = ((log_shape - np.log(near)) / _PRIOR_SPREAD) ** 2 / 2 if near else 0.0
        shape = np.exp(log_shape)
        return prior - sum(own.log_likelihood(shape, level(shape)) for own, level in zip(types, ridges, strict=True))

    span = np.log(_LEAST), np.log(NO_EFFECT)
    best = minimize_scalar(loss, bounds=span, method="bounded", options={"xatol": 1e-6 if confidence else 1e-2})
    if confidence is None:
        return Frailty(*[float(np.exp(best.x))] * 3)
    cut = best.fun + chdtri(1, 1 - confidence) / 2
    ends = [end if loss(end) <= cut else brentq(lambda x: loss(x) - cut, end, best.x, xtol=1e-6) for end in span]
    return Frailty(*np.exp([best.x, *ends]).tolist())


def _ridge(tallies: Tallies) -> Callable[[float], float]:
    """The best level for each k. Under forgetting a smaller k calls for a higher curve, about linearly in 1 / k."""
    if not (tallies.forgetting and tallies.failures.any()):
        return lambda shape: 1.0

    def best_log_level(variance: float) -> float:
        def loss(log_level: float) -> float:
            return -tallies.log_likelihood(1 / variance, np.exp(log_level))

        return float(minimize_scalar(loss, bounds=(-1.5, 1.5), options={"xatol": 2e-3}).x)

    levels = [best_log_level(variance) for variance in _RIDGE_VARIANCES]
    return lambda shape: float(np.exp(np.interp(1 / shape, _RIDGE_VARIANCES, levels)))


def frailty_factor(shape: float | Array, failures: Array, expected: Array) -> Array:
    """The mean of a segment's frailty, given its record."""
    return (shape + failures) / (shape + expected)
