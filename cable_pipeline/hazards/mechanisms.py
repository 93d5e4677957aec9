"""A failure rate built up from the mechanisms that a cable's design is open to (EPRI 2009).

The catalog's rates are per cable of 500 ft and year, and add up.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from cable_pipeline.hazards.fit import Fit
from cable_pipeline.hazards.life_data import LifeData
from cable_pipeline.hazards.likelihood import log_likelihood
from cable_pipeline.hazards.models import Array, HazardModel, Search

CABLE_KM = 0.1524
DETECTION = {"high": 0.97, "medium": 0.8, "low": 0.5, "": 0.0}
_BACKGROUND = 0.000375
_STRESSED = 0.04
_WEAR_OUT = 0.286  # over the onset in years; inferred from the report's 0.0057 at 50 years and 0.0048 at 60


@dataclass(frozen=True)
class Mechanism:
    """One way to fail, on `count` parts of a cable."""

    part: str
    name: str
    timing: Literal["random", "triggered", "universal"]
    onset_years: float = 0.0
    stressors: frozenset[str] = frozenset()
    thermography: float = 0.0  # chance that the task catches it
    diagnostic_test: float = 0.0
    count: float = 1.0

    def step(self, stressors: Collection[str]) -> tuple[float, float, float]:
        """Its rate at first, the age at which it wears out, and its rate from then on."""
        stressed = not self.stressors.isdisjoint(stressors)
        if self.timing == "random" or (self.timing == "triggered" and not stressed):
            rate = (_STRESSED if stressed else _BACKGROUND) * self.count
            return rate, 0.0, rate
        onset = self.onset_years / 2 if stressed and self.timing == "universal" else self.onset_years
        return (0.0 if self.timing == "universal" else _BACKGROUND * self.count), onset, _WEAR_OUT / onset * self.count


@dataclass(frozen=True)
class MechanismHazard(HazardModel):
    """The sum of a design's mechanisms per km, times `multiple`."""

    multiple: float
    steps: tuple[tuple[float, float, float], ...] = ()
    name = "mechanisms"
    level = "multiple"

    @classmethod
    def of(cls, mechanisms: Sequence[Mechanism], stressors: Collection[str] = ()) -> "MechanismHazard":
        return cls(1.0, tuple(mechanism.step(stressors) for mechanism in mechanisms))

    def hazard(self, age: ArrayLike) -> Array:
        early, onset, late = np.array(self.steps).T
        return self.multiple / CABLE_KM * (early.sum() + (np.asarray(age)[..., None] >= onset) @ (late - early))

    def cumulative(self, age: ArrayLike) -> Array:
        early, onset, late = np.array(self.steps).T
        ages = np.asarray(age, float)
        worn = np.maximum(ages[..., None] - onset, 0) @ (late - early)
        return self.multiple / CABLE_KM * (ages * early.sum() + worn)

    @classmethod
    def search(cls, oldest: float) -> Search:
        return {"multiple": (0, 1, np.inf)}

    @property
    def parameters(self) -> dict[str, float]:
        return {"multiple": self.multiple}


def update_prior(prior: MechanismHazard, data: LifeData, prior_failures: float = 1.0, confidence: float = 0.95) -> Fit:
    """Give the catalog's rate a gamma multiple of mean 1, worth `prior_failures`, and update it by the records."""
    expected = float(data.length @ (prior.cumulative(data.exit) - prior.cumulative(data.entry)))
    shape, rate = prior_failures + data.failures, prior_failures + expected
    model = prior.scaled(shape / rate)
    lower, upper = gammaincinv(shape, [(1 - confidence) / 2, (1 + confidence) / 2]) / rate
    return Fit(
        model,
        "prior",
        "engineering_prior",
        data.failures,
        log_likelihood(model, data),
        ("multiple",),
        np.array([[np.log1p(1 / shape)]]),
        known_bounds={"multiple": (float(lower), float(upper))},
    )
