"""A factor for each calendar year, which weather and practice put on all of that year's failures.

A year's observed over expected failures is 1 + mean + effect + Poisson noise. The effects are a stationary
autoregression of order one, with some spread and persistence. Each pair of those on a grid, no spread among them, is
weighed by its restricted likelihood, and every result is the average over the pairs.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from cable_pipeline.hazards.models import Array

_SPREADS, _PERSISTENCES = (0.05, 0.1, 0.15, 0.2, 0.3, 0.45), (0.0, 0.5, 0.85)
_PRIOR_OF_NONE = 0.9
_FEWEST_YEARS = 4
_LEVEL_YEARS = 5
_LOWEST_FACTOR = 0.2


@dataclass(frozen=True)
class _Process:
    """One spread and persistence, given the years on record."""

    spread: float
    persistence: float
    years: Array
    excess: Array  # observed over expected, less 1
    noise: Array

    def _covariance(self, first: Array, second: Array) -> Array:
        return self.spread**2 * self.persistence ** np.abs(first[:, None] - second)

    @cached_property
    def _precision(self) -> Array:
        return np.linalg.inv(self._covariance(self.years, self.years) + np.diag(self.noise))

    @cached_property
    def _mean(self) -> float:
        return float((self._precision @ self.excess).sum() / self._precision.sum())

    @property
    def log_likelihood(self) -> float:
        residual, precision = self.excess - self._mean, self._precision
        return float(np.linalg.slogdet(precision)[1] - np.log(precision.sum()) - residual @ precision @ residual) / 2

    def predicted(self, years: Array) -> Array:
        return self._mean + self._covariance(years, self.years) @ self._precision @ (self.excess - self._mean)

    def doubt(self, years: Array) -> Array:
        """The covariance of the prediction, less the Poisson error of the mean, which the fit's own bounds hold."""
        across = self._covariance(years, self.years)
        on_mean = 1 - (across @ self._precision).sum(axis=1)
        of_mean = 1 / self._precision.sum() - 1 / np.sum(1 / self.noise)
        return (
            self._covariance(years, years) - across @ self._precision @ across.T + of_mean * np.outer(on_mean, on_mean)
        )


@dataclass(frozen=True)
class YearEffects:
    """From the failures of each whole year on record, and those that the curves expect of it."""

    years: Array
    observed: Array
    expected: Array

    @cached_property
    def _weighed(self) -> list[tuple[float, _Process]]:
        if len(self.years) < _FEWEST_YEARS:
            return []
        pairs = [(0.0, 0.0), *itertools.product(_SPREADS, _PERSISTENCES)]
        processes = [
            _Process(*pair, self.years, self.observed / self.expected - 1, 1 / self.expected) for pair in pairs
        ]
        prior = np.r_[_PRIOR_OF_NONE, np.full(len(pairs) - 1, (1 - _PRIOR_OF_NONE) / (len(pairs) - 1))]
        weights = softmax(np.log(prior) + [process.log_likelihood for process in processes])
        return list(zip(weights.tolist(), processes, strict=True))

    @property
    def support(self) -> float:
        """The probability that years differ at all."""
        return sum(weight for weight, process in self._weighed if process.spread)

    @property
    def spread(self) -> float:
        """The standard deviation of a year's factor, if years differ."""
        return float(np.sqrt(sum(w * process.spread**2 for w, process in self._weighed) / max(self.support, 1e-300)))

    def factors(self, years: Array) -> Array:
        """Against the recorded years as a whole."""
        if not self._weighed:
            return np.ones(len(years))
        excess = sum(weight * process.predicted(years) for weight, process in self._weighed)
        return np.maximum((1 + excess) * self.expected.sum() / max(self.observed.sum(), 1), _LOWEST_FACTOR)

    @property
    def level(self) -> float:
        """The factor to expect over the next few years, which forecasts and decisions take."""
        return float(self.factors(self._ahead(_LEVEL_YEARS)).mean())

    def _ahead(self, years: int) -> Array:
        return self.years.max(initial=0) + 1 + np.arange(years)

    def draw(self, generator: np.random.Generator, draws: int, years: int) -> Array:
        """Factors for the coming years, over `level`, with a row for each draw."""
        result, ahead = np.ones((draws, years)), self._ahead(years)
        if not self._weighed:
            return result
        counts = generator.multinomial(draws, [weight for weight, _ in self._weighed])
        for (_, process), count, end in zip(self._weighed, counts, np.cumsum(counts), strict=True):
            if count and process.spread:
                doubt = process.doubt(ahead)
                noise = generator.multivariate_normal(-np.diag(doubt) / 2, doubt, count, "ignore", method="eigh")
                near = 1 + process.predicted(self._ahead(_LEVEL_YEARS)).mean()
                drift = np.maximum(1 + process.predicted(ahead), _LOWEST_FACTOR) / max(near, _LOWEST_FACTOR)
                result[end - count : end] = drift * np.exp(noise)
        return result
