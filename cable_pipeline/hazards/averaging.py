"""Model averaging: the weighted mean of several fits' log hazards, with Akaike weights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from cable_pipeline.hazards.fit import Fit
from cable_pipeline.hazards.models import Array, HazardModel, Search

_EDGES = np.r_[0, np.geomspace(1e-4, 2, 120)[:-1], np.arange(2, 600, 1 / 24)]  # ages at which H is tabulated
_LOG_RANGE = -80.0, 80.0


@dataclass(frozen=True)
class Member:
    weight: float
    fit: Fit


@dataclass(frozen=True, eq=False)
class Averaged(HazardModel):
    """log h(t) = sum of weight * log h(t) of each member."""

    members: tuple[Member, ...]
    name = "average"

    def hazard(self, age: ArrayLike) -> Array:
        return np.exp(sum(member.weight * log_hazard(member.fit.model, age) for member in self.members))

    @cached_property
    def _table(self) -> Array:
        return np.r_[0, np.cumsum(self.hazard((_EDGES[1:] + _EDGES[:-1]) / 2) * np.diff(_EDGES))]

    def cumulative(self, age: ArrayLike) -> Array:
        return np.interp(np.asarray(age, float), _EDGES, self._table)

    @classmethod
    def search(cls, oldest: float) -> Search:
        return {}

    @property
    def parameters(self) -> dict[str, float]:
        return {}


def log_hazard(model: HazardModel, age: ArrayLike) -> Array:
    with np.errstate(over="ignore", divide="ignore"):
        return np.clip(np.log(model.hazard(age)), *_LOG_RANGE)


def akaike_weights(
    log_likelihoods: ArrayLike, parameters: ArrayLike, failures: float, dispersion: float = 1.0
) -> Array:
    """By AIC, corrected for few failures, and with the likelihood tempered where they are not independent (QAICc)."""
    count = np.asarray(parameters, float)
    penalty = count + count * (count + 1) / np.maximum(failures - count - 1, 1)
    return softmax(np.asarray(log_likelihoods) / dispersion - penalty)
