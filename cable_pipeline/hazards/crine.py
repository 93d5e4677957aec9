"""Crine's model of insulation life, fitted to accelerated tests (NEETRAC).

    life = A * h / (2 k T) * exp(G / (k T)) * csch(e0 * er * V * F**2 / (2 k T))

Everything is in SI units and computed in logarithms. Lives scatter about the model as a Weibull, of which it is the
scale, or as a lognormal, of which it is the median. Bounds come from simulating the same tests and refitting.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import constants
from scipy.special import log_ndtr, ndtri

from cable_pipeline.hazards.fit import NotEstimable
from cable_pipeline.hazards.models import Array
from cable_pipeline.hazards.newton import minimize

Scatter = Literal["weibull", "lognormal"]


@dataclass(frozen=True)
class LifeTests:
    """One entry for each sample."""

    kelvin: Array
    volts_per_metre: Array
    seconds: Array
    failed: Array

    def __getitem__(self, rows: Array) -> "LifeTests":
        return LifeTests(self.kelvin[rows], self.volts_per_metre[rows], self.seconds[rows], self.failed[rows])

    @property
    def conditions(self) -> Array:
        return np.unique(np.column_stack([self.kelvin, self.volts_per_metre]), axis=0)


@dataclass(frozen=True)
class Crine:
    log_prefactor: float  # ln A
    activation_energy: float  # G in joules
    activation_volume: float  # V in cubic metres
    spread: float  # of log life: one over the Weibull shape, or the lognormal sigma
    scatter: Scatter = "weibull"
    permittivity: float = 2.3

    def log_life(self, kelvin: ArrayLike, volts_per_metre: ArrayLike) -> Array:
        """The logarithm of the model's life in seconds."""
        thermal = constants.k * np.asarray(kelvin, float)
        log_argument = _log_argument_per_volume(kelvin, volts_per_metre, self.permittivity) + np.log(self.activation_volume)
        argument = np.exp(np.clip(log_argument, -30, 600))
        log_csch = np.where(log_argument < -30, -log_argument, np.log(2) - argument - np.log(-np.expm1(-2 * argument)))
        return self.log_prefactor + np.log(constants.h / (2 * thermal)) + self.activation_energy / thermal + log_csch

    def log_quantile(self, kelvin: ArrayLike, volts_per_metre: ArrayLike, failed_share: ArrayLike) -> Array:
        """The logarithm of the time by which this share has failed."""
        score = np.log(-np.log1p(-np.asarray(failed_share))) if self.scatter == "weibull" else ndtri(failed_share)
        return self.log_life(kelvin, volts_per_metre) + self.spread * score

    def log_likelihood(self, tests: LifeTests) -> float:
        score = (np.log(tests.seconds) - self.log_life(tests.kelvin, tests.volts_per_metre)) / self.spread
        if self.scatter == "weibull":
            terms = tests.failed * score - np.exp(np.minimum(score, 600))
        else:
            terms = np.where(tests.failed, -(score**2) / 2 - np.log(2 * np.pi) / 2, log_ndtr(-score))
        return float(terms.sum() - np.sum(tests.failed * np.log(self.spread * tests.seconds)))


@dataclass(frozen=True)
class CrineFit:
    """`unknown` names what the tests cannot estimate. Such a fit holds only at the one temperature or field tested."""

    model: Crine
    converged: bool
    unknown: tuple[str, ...]
    resamples: tuple[Crine, ...] = ()


def fit_crine(
    tests: LifeTests, *, scatter: Scatter = "weibull", permittivity: float = 2.3, resamples: int = 0, seed: int = 0
) -> CrineFit:
    """Maximum likelihood on censored lives, with this many parametric resamples."""
    if tests.failed.sum() < 5:
        raise NotEstimable("at least five samples must have failed")
    fit = _maximize(tests, scatter, permittivity, None)
    generator = np.random.default_rng(seed)
    condition = np.unique(np.column_stack([tests.kelvin, tests.volts_per_metre]), axis=0, return_inverse=True)[1].ravel()
    stop = np.full(condition.max() + 1, -np.inf)
    np.maximum.at(stop, condition[~tests.failed], np.log(tests.seconds[~tests.failed]))
    stop = np.where(np.isfinite(stop), stop, 600)[condition]  # a condition with no survivor ran until all had failed
    models = []
    for _ in range(resamples):
        life = fit.model.log_quantile(tests.kelvin, tests.volts_per_metre, generator.uniform(1e-12, 1, len(stop)))
        again = replace(tests, seconds=np.exp(np.minimum(life, stop)), failed=life < stop)
        if again.failed.sum() >= 5 and (refit := _maximize(again, scatter, permittivity, fit.model)).unknown == fit.unknown:
            models.append(refit.model)
    return replace(fit, resamples=tuple(models))


def _log_argument_per_volume(kelvin: ArrayLike, volts_per_metre: ArrayLike, permittivity: float) -> Array:
    return np.log(constants.epsilon_0 * permittivity / (2 * constants.k)) + 2 * np.log(volts_per_metre) - np.log(kelvin)


def _maximize(tests: LifeTests, scatter: Scatter, permittivity: float, near: Crine | None) -> CrineFit:
    """The search runs over log life at the mean condition, a scaled G, the log of the csch argument, and log spread."""
    failed = tests[tests.failed]
    coldness = 1 / (constants.k * tests.kelvin)
    coldness_spread = float(coldness.std()) if len(np.unique(failed.kelvin)) > 1 else np.inf
    knows_energy = np.isfinite(coldness_spread)
    knows_volume = len(np.unique(failed.volts_per_metre)) > 1 and len(failed.conditions) > 1 + knows_energy
    if knows_energy and not knows_volume and len(np.unique(failed.volts_per_metre)) > 1:
        raise NotEstimable("with failures at two conditions, the effects of temperature and field cannot be told apart")
    per_volume = _log_argument_per_volume(tests.kelvin, tests.volts_per_metre, permittivity)
    log_seconds, highest = np.log(tests.seconds), float(per_volume.max())
    free = np.array([True, knows_energy, knows_volume, True])

    def model_at(searched: Array) -> Crine:
        point = np.zeros(4)
        point[free] = searched
        model = Crine(0.0, point[1] / coldness_spread, np.exp(point[2] - highest), np.exp(point[3]), scatter, permittivity)
        return replace(model, log_prefactor=point[0] - model.log_life(tests.kelvin, tests.volts_per_metre).mean())

    if near is None:  # for a large argument, log life is linear in 1/T and F**2/T
        columns = [np.ones(len(coldness)), (coldness - coldness.mean()) / coldness_spread, -np.exp(per_volume - highest)]
        line = np.linalg.lstsq(np.column_stack(columns), log_seconds, rcond=None)[0]
        starts = [np.array([log_seconds.mean(), line[1], np.log(size), 0.0]) for size in (max(line[2], 0.5), 0.1)]
    else:
        energy = near.activation_energy * coldness_spread if knows_energy else 0.0
        middle = near.log_life(tests.kelvin, tests.volts_per_metre).mean()
        starts = [np.array([middle, energy, max(np.log(near.activation_volume) + highest, -1), np.log(near.spread)])]
    lower, upper = np.array([-200, -100, np.log(1e-2), np.log(1e-2)]), np.array([200, 100, np.log(500), np.log(20)])
    with np.errstate(over="ignore", invalid="ignore"):
        found = [
            minimize(lambda point: -model_at(point).log_likelihood(tests), start[free], lower[free], upper[free], 1e-7)
            for start in starts
        ]
    best = min(found, key=lambda minimum: minimum.value)
    unknown = ("activation_energy",) * (not knows_energy) + ("activation_volume",) * (not knows_volume)
    return CrineFit(model_at(best.point), best.converged, unknown)
