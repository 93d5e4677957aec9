"""The hazard models. Each gives the hazard h(t) and the cumulative hazard H(t), per km or per unit.

Every parameter is positive. A model also says where a search for its parameters starts and ends, in terms of the
oldest age in the data, so that a fit is the same in any unit of time. Parameters that are columns of values stand for
as many models at once, and give a row for each.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_ndtr

Array = NDArray[Any]
Search = dict[str, tuple[float, float, float]]  # parameter: least, start, greatest

_TINY = 1e-300
_LOG_SQRT_2PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True)
class HazardModel(ABC):
    name: ClassVar[str]
    level: ClassVar[str | None] = None  # the parameter that `scaled` moves, if the family is closed under scaling
    corner: ClassVar[str | None] = None  # the parameter in which the likelihood is not smooth

    @abstractmethod
    def hazard(self, age: ArrayLike) -> Array:
        """h(t)."""

    @abstractmethod
    def cumulative(self, age: ArrayLike) -> Array:
        """H(t)."""

    @classmethod
    @abstractmethod
    def search(cls, oldest: float) -> Search:
        """The range and starting value of each parameter."""

    def scaled(self, factor: float) -> Self:
        """The model of this family whose hazard is `factor` times this one's."""
        if self.level is None:
            raise TypeError(f"a multiple of a {self.name} hazard is not {self.name}")
        return replace(self, **{self.level: getattr(self, self.level) * factor})

    def reliability(self, age: ArrayLike) -> Array:
        """The chance that a km, or a unit, reaches this age without a failure."""
        return np.exp(-self.cumulative(age))

    @property
    def parameters(self) -> dict[str, float]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def _beyond(age: ArrayLike, start: float) -> Array:
    return np.maximum(np.asarray(age, float) - start, 0.0)


def _power(years: Array, unit: float, exponent: float) -> Array:
    """(years / unit) ** exponent, and 0 for no years. The processor is slow over that case, so it never sees it."""
    power = np.exp(exponent * (np.log(years + (years == 0)) - np.log(unit)))
    power *= np.sign(years)
    return power


@dataclass(frozen=True)
class Exponential(HazardModel):
    """No aging: h(t) = rate."""

    rate: float
    name = "exponential"
    level = "rate"

    def hazard(self, age: ArrayLike) -> Array:
        return self.rate + np.zeros(np.shape(age))

    def cumulative(self, age: ArrayLike) -> Array:
        return self.rate * np.asarray(age, float)

    @classmethod
    def search(cls, oldest: float) -> Search:
        return {"rate": (0, 1 / oldest, np.inf)}


@dataclass(frozen=True)
class Weibull(HazardModel):
    """h(t) = (shape / scale) * ((t - location) / scale) ** (shape - 1), and 0 in the failure-free period."""

    shape: float
    scale: float
    location: float = 0.0
    name = "weibull"
    level = "scale"
    corner = "location"

    def hazard(self, age: ArrayLike) -> Array:
        reduced = np.maximum(_beyond(age, self.location) / self.scale, _TINY)
        return np.where(np.asarray(age) >= self.location, self.shape / self.scale * reduced ** (self.shape - 1), 0.0)

    def cumulative(self, age: ArrayLike) -> Array:
        return _power(_beyond(age, self.location), self.scale, self.shape)

    def scaled(self, factor: float) -> Self:
        return replace(self, scale=self.scale * factor ** (-1 / self.shape))

    @classmethod
    def search(cls, oldest: float) -> Search:
        return {"shape": (0.1, 1.5, 40), "scale": (0, oldest, np.inf), "location": (0, 0, oldest)}


@dataclass(frozen=True)
class Normal(HazardModel):
    """Life is normally distributed, given that it is positive."""

    mean: float
    deviation: float
    name = "normal"

    def hazard(self, age: ArrayLike) -> Array:
        score = (np.asarray(age, float) - self.mean) / self.deviation
        return np.exp(-0.5 * score**2 - _LOG_SQRT_2PI - log_ndtr(-score)) / self.deviation

    def cumulative(self, age: ArrayLike) -> Array:
        return log_ndtr(self.mean / self.deviation) - log_ndtr((self.mean - np.asarray(age, float)) / self.deviation)

    @classmethod
    def search(cls, oldest: float) -> Search:
        return {"mean": (oldest / 1e3, oldest, oldest * 1e3), "deviation": (oldest / 300, oldest / 2, oldest * 1e3)}


@dataclass(frozen=True)
class Lognormal(HazardModel):
    """The logarithm of life is normal, with mean ln(median) and standard deviation sigma."""

    median: float
    sigma: float
    name = "lognormal"

    def hazard(self, age: ArrayLike) -> Array:
        log_age = np.log(np.maximum(age, _TINY))
        score = (log_age - np.log(self.median)) / self.sigma
        return np.exp(-0.5 * score**2 - _LOG_SQRT_2PI - log_ndtr(-score) - log_age) / self.sigma

    def cumulative(self, age: ArrayLike) -> Array:
        return -log_ndtr((np.log(self.median) - np.log(np.maximum(age, _TINY))) / self.sigma)

    @classmethod
    def search(cls, oldest: float) -> Search:
        return {"median": (oldest / 1e4, oldest, oldest * 1e6), "sigma": (0.02, 1, 10)}


@dataclass(frozen=True)
class ExtremeValue(HazardModel):
    """The smallest extreme value distribution: h(t) = initial_rate * exp(t / scale)."""

    initial_rate: float
    scale: float
    name = "extreme_value"
    level = "initial_rate"

    def hazard(self, age: ArrayLike) -> Array:
        return self.initial_rate * np.exp(np.asarray(age, float) / self.scale)

    def cumulative(self, age: ArrayLike) -> Array:
        return self.initial_rate * self.scale * np.expm1(np.asarray(age, float) / self.scale)

    @classmethod
    def search(cls, oldest: float) -> Search:
        return {"initial_rate": (0, 1 / oldest, np.inf), "scale": (oldest / 40, oldest / 2, oldest * 100)}


@dataclass(frozen=True)
class PiecewiseLinear(HazardModel):
    """A steady failure rate that starts to climb at the onset of burnout.

    h(t) = steady_rate * (1 + max(0, t - onset) / doubling)
    """

    steady_rate: float
    onset: float
    doubling: float
    name = "piecewise_linear"
    level = "steady_rate"
    corner = "onset"

    def hazard(self, age: ArrayLike) -> Array:
        return self.steady_rate * (1 + _beyond(age, self.onset) / self.doubling)

    def cumulative(self, age: ArrayLike) -> Array:
        return self.steady_rate * (np.asarray(age, float) + _beyond(age, self.onset) ** 2 / (2 * self.doubling))

    @classmethod
    def search(cls, oldest: float) -> Search:
        return {
            "steady_rate": (0, 1 / oldest, np.inf),
            "onset": (0, oldest / 2, oldest),
            "doubling": (oldest / 500, oldest / 5, oldest * 100),
        }


@dataclass(frozen=True)
class Bathtub(HazardModel):
    """A steady rate, with a Weibull burnout on top from the onset.

    h(t) = steady_rate * (1 + (max(0, t - onset) / doubling) ** (shape - 1))
    """

    steady_rate: float
    onset: float
    doubling: float
    shape: float
    name = "bathtub"
    level = "steady_rate"
    corner = "onset"

    def hazard(self, age: ArrayLike) -> Array:
        return self.steady_rate * (1 + _power(_beyond(age, self.onset), self.doubling, self.shape - 1))

    def cumulative(self, age: ArrayLike) -> Array:
        burnout = self.doubling / self.shape * _power(_beyond(age, self.onset), self.doubling, self.shape)
        return self.steady_rate * (np.asarray(age, float) + burnout)

    @classmethod
    def search(cls, oldest: float) -> Search:
        return {**PiecewiseLinear.search(oldest), "shape": (1.5, 2.5, 6)}


MODELS: dict[str, type[HazardModel]] = {
    model.name: model for model in (Exponential, Weibull, Normal, Lognormal, ExtremeValue, PiecewiseLinear, Bathtub)
}
