"""A cable type's hazard as forecasts and decisions use it: the fitted curve, stressors and failure history together.

The experts' stressors, conditions and failure history all act as a `Shift` of a piecewise linear hazard. For another
model, the curve is multiplied by the ratio that the shift makes in the type's piecewise linear `reference`.
"""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from cable_pipeline.hazards.fit import Fit
from cable_pipeline.hazards.frailty import NO_EFFECT
from cable_pipeline.hazards.models import Array, HazardModel, PiecewiseLinear

STRESSOR_GROUPS = ("none", "severe_environment", "high_utilization", "severe_environment+high_utilization")
RECORD_STATES = 3  # no failure, one, more
_IN_GROUP = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
_HIGHEST_RATE = 1e3  # failures per km-year; an exponential burnout would otherwise overflow within the horizon


@dataclass(frozen=True)
class Shift:
    """Factors on the steady rate, the onset and the doubling time."""

    steady: float = 1.0
    onset: float = 1.0
    doubling: float = 1.0

    @property
    def logs(self) -> Array:
        return np.log(np.maximum([self.steady, self.onset, self.doubling], 1e-12))


@dataclass(frozen=True)
class History:
    """How past failures raise the hazard: by a hidden gamma factor, or by a shift after one failure and after more."""

    form: Literal["fitted", "multipliers", "expert", "none"] = "none"
    frailty_shape: float = NO_EFFECT
    shifts: tuple[Shift, Shift] = (Shift(), Shift())

    @property
    def shifts_hazard(self) -> bool:
        return self.form in ("multipliers", "expert")


@dataclass(frozen=True)
class CableHazard:
    """Failures per km-year by age, stressor group and failure record."""

    fit: Fit
    reference: PiecewiseLinear
    history: History = History()
    stressors: tuple[Shift, Shift] = (Shift(), Shift())
    level: float = 1.0
    level_variance: float = 0.0  # of the level's logarithm, beyond the fit's own
    held_from: float = np.inf  # the age after which the hazard stays as it is
    extrapolate_years: float = 0.0  # how far past the data that lies
    length_exponent: float = 1.0  # a segment's failures grow with its length to this power
    usual_km: float = 1.0  # the length of a segment that fails as the curve says
    exposure: Array | None = None  # km-years by year of age, record and stressor group, to keep the observed total
    fitted_stressors: tuple[bool, bool] = (False, False)
    factor_shares: tuple[float, ...] = ()  # share of the failures on which each of the fit's factors acts
    change: Shift = Shift()  # a what-if, which the scaling does not undo
    departure: Array = field(default_factory=lambda: np.zeros(0))  # by year of age, a draw's log ratio to the fit

    def by_length(self, length_km: Array) -> Array | float:
        """The factor on the hazard per km of a segment this long."""
        if self.length_exponent == 1:
            return 1.0
        return np.exp((self.length_exponent - 1) * np.log(length_km / self.usual_km))

    def extrapolated(self, years: float) -> "CableHazard":
        """The same hazard, held level from this long after the data."""
        return replace(self, held_from=self.held_from - self.extrapolate_years + years, extrapolate_years=years)

    def expected(
        self, ages: Array, years: float, *, at_start: bool = False, conditions: tuple[Shift, ...] = (Shift(),)
    ) -> Array:
        """Failures per km in the `years` from each age, by age, condition, failure record and stressor group.

        The record has a single state unless the history shifts the hazard.
        """
        logs = np.array([shift.logs for shift in conditions])[:, None, None] + self._logs + self.change.logs
        amounts = self._amount(self.fit.model, ages, years, at_start)
        if len(self.departure):
            year = np.minimum(ages + years / 2 * (not at_start), min(self.held_from, len(self.departure) - 1))
            amounts = amounts * np.exp(self.departure[year.astype(int)])
        shifted = (amounts * self.level * self.scale)[:, None, None, None] * self._ratio(logs, ages, years, at_start)
        return np.minimum(shifted, _HIGHEST_RATE * years)

    @property
    def scale(self) -> float:
        """What makes the shifted hazard expect as many failures in the records as the fitted curve does."""
        if self.exposure is None or (all(self.fitted_stressors) and not self.history.shifts_hazard):
            return 1.0
        ages = np.arange(len(self.exposure), dtype=float)
        exposure = self.exposure if self.history.shifts_hazard else self.exposure.sum(axis=1, keepdims=True)
        weight = exposure * self._amount(self.fit.model, ages, 1.0, False)[:, None, None]
        fitted = np.exp(_IN_GROUP @ (np.array([shift.logs[0] for shift in self.stressors]) * self.fitted_stressors))
        shifted = np.sum(weight * self._ratio(self._logs[None], ages, 1.0, False)[:, 0])
        return float(np.sum(weight * fitted) / shifted) if shifted > 0 else 1.0

    @property
    def _logs(self) -> Array:
        """Log factors by failure record and stressor group."""
        record = np.array([shift.logs for shift in (Shift(), *self.history.shifts * self.history.shifts_hazard)])
        return record[:, None] + _IN_GROUP @ np.array([shift.logs for shift in self.stressors])

    def _ratio(self, logs: Array, ages: Array, years: float, at_start: bool) -> Array:
        steady, onset, doubling = np.exp(np.vstack([np.zeros(3), logs.reshape(-1, 3)]).T)[..., None]
        shifted = PiecewiseLinear(steady, self.reference.onset * onset, self.reference.doubling * doubling)
        amounts = self._amount(shifted, ages, years, at_start)
        return (amounts[1:] / amounts[0]).T.reshape(len(ages), *logs.shape[:-1])

    def _amount(self, model: HazardModel, ages: Array, years: float, at_start: bool) -> Array:
        start = np.minimum(ages, self.held_from)
        with np.errstate(over="ignore", invalid="ignore"):
            if at_start:
                amount = model.hazard(np.maximum(start, 1 / 365.25)) * years
            else:
                end = np.minimum(ages + years, self.held_from)
                amount = model.cumulative(end) - model.cumulative(start)
                if np.isfinite(self.held_from):
                    amount = amount + model.hazard(self.held_from) * (years - (end - start))
        return np.where(amount < 1e200, amount, 1e200)
