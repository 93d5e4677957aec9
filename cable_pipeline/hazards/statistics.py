"""What a hazard implies, and the small tests and bounds that go with fitting one."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, gammaincinv

from cable_pipeline.hazards.models import HazardModel


@dataclass(frozen=True)
class LifeStatistics:
    """The time to the first failure of a km, or of a unit."""

    mean: float
    median: float
    deviation: float


def life_statistics(model: HazardModel) -> LifeStatistics:
    """By integrating the reliability over log age, which suits a life of hours as well as one of centuries."""
    log_age = np.linspace(-25, 60, 17_001)
    age = np.exp(log_age)
    with np.errstate(over="ignore"):
        cumulative = np.minimum(model.cumulative(age), 700)
    surviving = np.where(cumulative < 700, np.exp(-cumulative), 0)
    mean = np.trapezoid(surviving * age, log_age)
    square = np.trapezoid(2 * surviving * age**2, log_age)
    median = np.exp(np.interp(np.log(2), cumulative, log_age))
    return LifeStatistics(float(mean), float(median), float(np.sqrt(max(square - mean**2, 0))))


def average_rate(model: HazardModel, age: float) -> float:
    """The mean hazard from the end of any failure-free period to this age."""
    span = age - getattr(model, "location", 0.0)
    return float(model.cumulative(age)) / span if span > 0 else 0.0


def aging_ratio(model: HazardModel, age: float) -> float:
    """How far the hazard at this age lies above its average so far: 0 means no aging."""
    average = average_rate(model, age)
    return float(model.hazard(age)) / average - 1 if average > 0 else 0.0


def no_failure_bound(exposure: float, confidence: float) -> float:
    """The upper bound on a constant rate after this exposure without a failure."""
    return float(-np.log1p(-confidence) / exposure)


def poisson_bounds(failures: np.ndarray, confidence: float) -> tuple[np.ndarray, np.ndarray]:
    """Garwood's exact bounds on the mean of a count."""
    tail = (1 - confidence) / 2
    return np.where(failures > 0, gammaincinv(np.maximum(failures, 1e-9), tail), 0), gammaincinv(failures + 1, 1 - tail)


def likelihood_ratio(apart: float, together: float, freedom: int, dispersion: float = 1.0) -> tuple[float, float]:
    """The statistic and p-value for two log-likelihoods. Clustered failures shrink the statistic by `dispersion`."""
    statistic = max(2 * (apart - together), 0.0) / max(dispersion, 1.0)
    return statistic, float(chdtrc(freedom, statistic))
