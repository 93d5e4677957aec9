"""What every estimator returns: a model, a status, and how sure it is."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from cable_pipeline.hazards.models import Array, HazardModel

_STEP = 1e-5
_WIDEST = np.log(1e6)  # bounds stop at a million times the estimate, which already says "unknown"


class NotEstimable(ValueError):
    """These records cannot support this estimator. The message says why."""


@dataclass(frozen=True)
class Fit:
    """A fitted hazard.

    `covariance` is that of the logarithms of the `free` parameters followed by those of the `factors`.
    """

    model: HazardModel
    method: str
    status: str  # ok, at_limit, not_converged, stated, or the name of a fallback
    failures: float
    log_likelihood: float
    free: tuple[str, ...] = ()
    covariance: Array = field(default_factory=lambda: np.zeros((0, 0)))
    factors: dict[str, float] = field(default_factory=dict)
    at_limit: tuple[str, ...] = ()  # estimated, but stopped by the edge of the search
    known_bounds: dict[str, tuple[float, float]] = field(default_factory=dict)
    squared_error: float | None = None
    r_squared: float | None = None

    @property
    def estimated(self) -> int:
        return len(self.free) + len(self.at_limit) + len(self.factors)

    @property
    def aic(self) -> float:
        return 2 * self.estimated - 2 * self.log_likelihood

    def bounds(self, confidence: float = 0.95) -> dict[str, tuple[float, float, float]]:
        """Estimate, lower and upper bound of each parameter and factor. A fixed one has no width."""
        reach = ndtri(0.5 + confidence / 2) * np.sqrt(np.abs(np.diag(self.covariance)))
        ratios = dict(zip((*self.free, *self.factors), np.exp(np.minimum(reach, _WIDEST)), strict=True))
        result = {}
        for name, value in {**self.model.parameters, **self.factors}.items():
            ratio = float(ratios.get(name, 1))
            lower, upper = self.known_bounds.get(name, (value / ratio, value * ratio))
            result[name] = (float(value), lower, upper)
        return result

    def band(self, ages: ArrayLike, confidence: float = 0.95) -> tuple[Array, Array]:
        """Pointwise bounds on the hazard, from its logarithm."""
        hazard = self.model.hazard(ages)
        if self.model.level in self.known_bounds and len(self.free) == 1:
            estimate, lower, upper = self.bounds(confidence)[self.free[0]]
            return hazard * lower / estimate, hazard * upper / estimate
        slopes = self.log_slopes(lambda model: model.hazard(ages))
        size = len(self.free)
        variance = np.einsum("i...,ij,j...->...", slopes, self.covariance[:size, :size], slopes)
        ratio = np.exp(np.minimum(ndtri(0.5 + confidence / 2) * np.sqrt(np.maximum(variance, 0)), _WIDEST))
        return hazard / ratio, hazard * ratio

    def log_slopes(self, quantity: Callable[[HazardModel], Array]) -> Array:
        """How the logarithm of a quantity moves with that of each free parameter."""
        return slopes(self.model, self.free, lambda model: np.log(np.maximum(quantity(model), 1e-300)))

    def moved(self, departure: Array) -> HazardModel:
        """The model with the logarithms of its free parameters moved by this much."""
        return replace(
            self.model,
            **{name: getattr(self.model, name) * step for name, step in zip(self.free, np.exp(departure), strict=True)},
        )

    def draw(self, generator: np.random.Generator, draws: int) -> Array:
        """Departures of the log parameters and log factors from their estimates, a row for each draw."""
        variances, axes = np.linalg.eigh(self.covariance)
        root = axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
        return generator.standard_normal((draws, len(variances))) @ root


def slopes(model: HazardModel, names: tuple[str, ...], quantity: Callable[[HazardModel], Array]) -> Array:
    """Derivatives of a quantity by the logarithm of each named parameter, along the first axis."""

    def moved(name: str, step: float) -> Array:
        return quantity(replace(model, **{name: getattr(model, name) * np.exp(step)}))

    if not names:
        return np.zeros((0, *np.shape(quantity(model))))
    return np.array([(moved(name, _STEP) - moved(name, -_STEP)) / (2 * _STEP) for name in names])


def inverse(information: Array) -> Array:
    """A covariance from an information matrix. A direction without information gets a huge variance, never none."""
    strength, axes = np.linalg.eigh(np.nan_to_num(information, nan=0, posinf=0, neginf=0))
    return axes / np.maximum(strength, 1e-6) @ axes.T
