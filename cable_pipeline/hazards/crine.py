"""Crine's model of insulation life, fitted to accelerated tests (NEETRAC).

    life = A * h / (2 k T) * exp(G / (k T)) * csch(e0 * er * V * F**2 / (2 k T))

Everything is in SI units and computed in logarithms. Lives scatter about the model as a Weibull, of which it is the
scale, or as a lognormal, of which it is the median. Bounds come from simulating the same tests and refitting.
"""

import contextlib
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import constants
from scipy.special import log_ndtr, ndtri

from cable_pipeline.hazards.fit import NotEstimable, inverse
from cable_pipeline.hazards.models import Array
from cable_pipeline.hazards.newton import derivatives, minimize, point_by_point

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
        log_argument = _log_argument_per_volume(kelvin, volts_per_metre, self.permittivity) + np.log(
            self.activation_volume
        )
        return (
            self.log_prefactor
            + np.log(constants.h / (2 * thermal))
            + self.activation_energy / thermal
            + _log_csch(log_argument)
        )

    def log_quantile(self, kelvin: ArrayLike, volts_per_metre: ArrayLike, failed_share: ArrayLike) -> Array:
        """The logarithm of the time by which this share has failed."""
        score = np.log(-np.log1p(-np.asarray(failed_share))) if self.scatter == "weibull" else ndtri(failed_share)
        return self.log_life(kelvin, volts_per_metre) + self.spread * score


@dataclass(frozen=True)
class CrineFit:
    """`unknown` names what the tests cannot estimate. Such a fit holds only at the one temperature or field tested."""

    model: Crine
    converged: bool
    unknown: tuple[str, ...]
    resamples: tuple[Crine, ...] = ()

    def bounds(self, parameter: str, confidence: float = 0.95) -> tuple[float, float]:
        """Percentile bounds from the resamples. The spread's are reflected, as a fit to few samples understates it."""
        values = np.array([getattr(model, parameter) for model in self.resamples])
        values = self.model.spread**2 / values if parameter == "spread" else values
        lower, upper = np.quantile(values, [(1 - confidence) / 2, (1 + confidence) / 2])
        return float(lower), float(upper)

    def log_median_error(self, tests: LifeTests, kelvin: float, volts_per_metre: float) -> float:
        """The standard error of the log median life at a stress, from the curvature of the likelihood."""
        space = _Space(tests, self.model.scatter, self.model.permittivity)
        point = space.point_of(self.model)

        def log_median(at: Array) -> float:
            return float(space.model_at(at).log_quantile(kelvin, volts_per_metre, 0.5))

        slope, _ = derivatives(log_median, point, log_median(point))
        _, curvature = derivatives(space.loss, point, space.loss(point))
        return float(np.sqrt(slope @ inverse(curvature) @ slope))


def fit_crine(
    tests: LifeTests, *, scatter: Scatter = "weibull", permittivity: float = 2.3, resamples: int = 0, seed: int = 0
) -> CrineFit:
    """Maximum likelihood on censored lives, with this many parametric resamples."""
    fit = _maximize(tests, scatter, permittivity, None)
    generator = np.random.default_rng(seed)
    stop = _log_stopping_times(tests)
    models = []
    for _ in range(resamples):
        life = fit.model.log_quantile(tests.kelvin, tests.volts_per_metre, generator.uniform(1e-12, 1, len(stop)))
        again = replace(tests, seconds=np.exp(np.minimum(life, stop)), failed=life < stop)
        with contextlib.suppress(NotEstimable):
            if (refit := _maximize(again, scatter, permittivity, fit.model)).unknown == fit.unknown:
                models.append(refit.model)
    return replace(fit, resamples=tuple(models))


def _log_stopping_times(tests: LifeTests) -> Array:
    """When each sample's condition was stopped. One with no survivor ran until all had failed."""
    _, condition = np.unique(np.column_stack([tests.kelvin, tests.volts_per_metre]), axis=0, return_inverse=True)
    condition = condition.ravel()
    stop = np.full(condition.max() + 1, -np.inf)
    np.maximum.at(stop, condition[~tests.failed], np.log(tests.seconds[~tests.failed]))
    return np.where(np.isfinite(stop), stop, 600)[condition]


def _log_csch(log_argument: Array) -> Array:
    argument = np.exp(np.clip(log_argument, -30, 600))
    return np.where(log_argument < -30, -log_argument, np.log(2) - argument - np.log(-np.expm1(-2 * argument)))


def _log_argument_per_volume(kelvin: ArrayLike, volts_per_metre: ArrayLike, permittivity: float) -> Array:
    return np.log(constants.epsilon_0 * permittivity / (2 * constants.k)) + 2 * np.log(volts_per_metre) - np.log(kelvin)


class _Point(NamedTuple):
    """The coordinates of the search. They are of like size and little correlated, as the parameters are not."""

    mean_log_life: float  # over the samples
    energy: float  # G, as the deviation that it gives log life over the tested temperatures
    log_argument: float  # of csch, at the hardest condition
    log_spread: float


_LOWEST = _Point(mean_log_life=-200, energy=-100, log_argument=np.log(0.05), log_spread=np.log(0.01))
_HIGHEST = _Point(mean_log_life=200, energy=100, log_argument=np.log(500), log_spread=np.log(20))


class _Space:
    """The likelihood of some tests, over those coordinates of a `_Point` that they can estimate."""

    def __init__(self, tests: LifeTests, scatter: Scatter, permittivity: float) -> None:
        self.tests, self.template = tests, Crine(0.0, 0.0, 1.0, 1.0, scatter, permittivity)
        if tests.failed.sum() < 5:
            raise NotEstimable("at least five samples must have failed")
        failed = tests[tests.failed]
        temperatures, fields = len(np.unique(failed.kelvin)), len(np.unique(failed.volts_per_metre))
        if min(temperatures, fields) > 1 and len(failed.conditions) == 2:
            raise NotEstimable(
                "with failures at two conditions, the effects of temperature and field cannot be told apart"
            )
        self.free = np.array(_Point(True, energy=temperatures > 1, log_argument=fields > 1, log_spread=True))
        self.unknown = ("activation_energy",) * (temperatures == 1) + ("activation_volume",) * (fields == 1)
        self.coldness = 1 / (constants.k * tests.kelvin)
        self.energy_unit = 1 / self.coldness.std() if temperatures > 1 else 0.0
        per_volume = _log_argument_per_volume(tests.kelvin, tests.volts_per_metre, permittivity)
        self.log_volume_unit, self.log_argument = -per_volume.max(), per_volume - per_volume.max()
        self.log_seconds, self.log_frequency = np.log(tests.seconds), np.log(constants.h * self.coldness / 2)

    def searched(self, point: _Point) -> Array:
        return np.array(point)[self.free]

    def _point(self, searched: Array) -> _Point:
        coordinates = np.zeros(len(self.free))
        coordinates[self.free] = searched
        return _Point(*coordinates)

    def _log_life(self, point: _Point) -> Array:
        """Each sample's log life with a prefactor of 1."""
        thermal = self.log_frequency + point.energy * self.energy_unit * self.coldness
        return thermal + _log_csch(self.log_argument + point.log_argument)

    def loss(self, searched: Array) -> float:
        point = self._point(searched)
        log_life = self._log_life(point)
        score = (self.log_seconds - log_life + log_life.mean() - point.mean_log_life) / np.exp(point.log_spread)
        if self.template.scatter == "weibull":
            terms = self.tests.failed * score - np.exp(np.minimum(score, 600))
        else:
            terms = np.where(self.tests.failed, -(score**2) / 2, log_ndtr(-score))
        return float(point.log_spread * self.tests.failed.sum() - terms.sum())

    def model_at(self, searched: Array) -> Crine:
        point = self._point(searched)
        return replace(
            self.template,
            log_prefactor=float(point.mean_log_life - self._log_life(point).mean()),
            activation_energy=float(point.energy * self.energy_unit),
            activation_volume=float(np.exp(point.log_argument + self.log_volume_unit)),
            spread=float(np.exp(point.log_spread)),
        )

    def point_of(self, model: Crine) -> Array:
        point = _Point(
            mean_log_life=model.log_life(self.tests.kelvin, self.tests.volts_per_metre).mean(),
            energy=model.activation_energy / (self.energy_unit or 1),
            log_argument=np.log(model.activation_volume) - self.log_volume_unit,
            log_spread=np.log(model.spread),
        )
        return self.searched(point)

    def first_guesses(self) -> list[Array]:
        """For a large argument, log life is linear in 1/T and F**2/T."""
        columns = [
            np.ones(len(self.coldness)),
            (self.coldness - self.coldness.mean()) * self.energy_unit,
            -np.exp(self.log_argument),
        ]
        (_, energy, argument), *_ = np.linalg.lstsq(np.column_stack(columns), self.log_seconds, rcond=None)
        return [
            self.searched(_Point(self.log_seconds.mean(), energy, np.log(size), log_spread=0.0))
            for size in (max(argument, 1), 0.3)
        ]


def _maximize(tests: LifeTests, scatter: Scatter, permittivity: float, near: Crine | None) -> CrineFit:
    space = _Space(tests, scatter, permittivity)
    with np.errstate(over="ignore", invalid="ignore"):
        found = [
            minimize(point_by_point(space.loss), start, space.searched(_LOWEST), space.searched(_HIGHEST), 1e-6)
            for start in ([space.point_of(near)] if near else space.first_guesses())
        ]
    best = min(found, key=lambda minimum: minimum.value)
    return CrineFit(space.model_at(best.point), best.converged, space.unknown)
