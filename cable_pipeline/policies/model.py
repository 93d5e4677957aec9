"""All that a decision about one cable type rests on."""

from dataclasses import dataclass

import numpy as np

from cable_pipeline.hazards.cable import CableHazard, Shift
from cable_pipeline.hazards.models import Array


@dataclass(frozen=True)
class Hidden:
    """A condition that only a test reveals: its shares by age, best first, and the test's accuracy."""

    ages: Array
    shares: Array  # by age, condition
    accuracy: Array  # by condition, outcome

    def prior(self, ages: Array) -> Array:
        """By age and condition. All cable starts in the best one, and the last row holds."""
        shares = np.vstack([np.eye(self.shares.shape[1])[0], self.shares])
        return np.column_stack([np.interp(ages, np.r_[0, self.ages], column) for column in shares.T])

    def outcomes(self, ages: Array) -> tuple[Array, Array]:
        """The chance of each outcome by age, and by Bayes' rule the condition after it, by age, outcome, condition."""
        prior = self.prior(ages)
        joint = prior[:, None, :] * self.accuracy.T
        chance = joint.sum(axis=2, keepdims=True)
        return chance[..., 0], np.where(chance > 0, joint / np.maximum(chance, 1e-300), prior[:, None, :])

    def age_after_injection(self, ages: Array) -> Array:
        """The age whose mean condition is that after severe turns moderate and mild turns to none."""
        grid = np.linspace(0, self.ages[-1], 601)
        severity = np.maximum.accumulate(self.prior(grid) @ np.arange(4)) + 1e-12 * grid
        return np.minimum(np.interp(self.prior(ages) @ np.array([0, 0, 2, 2]), severity, grid), ages)


@dataclass(frozen=True)
class Costs:
    replace_per_km: float
    rejuvenate_per_km: float
    per_job: float
    failure: float
    failure_per_customer: float
    critical_factor: float
    test: float
    neutral_per_km_year: tuple[float, float]
    discount_rate: float
    repeat_rate: float
    failure_per_customer_minute: float = 0.0
    failure_per_kwh: float = 0.0


@dataclass(frozen=True)
class Conventions:
    """How time and failures are counted."""

    period_years: float = 1.0
    test_holds_years: float = 5.0
    max_failures: int = 3
    oldest_age_years: float | None = None
    at_most_one: bool = False
    hazard_at_start: bool = False
    scale_without_failures: bool = False

    def periods(self, years: float | Array) -> Array:
        """The nearest whole number of periods."""
        return np.floor(np.asarray(years) / self.period_years + 0.5).astype(int)

    @property
    def hold(self) -> int:
        return max(int(self.periods(self.test_holds_years)), 1)


@dataclass(frozen=True)
class CableModel:
    hazard: CableHazard
    insulation: Hidden
    neutral: Hidden
    condition_shifts: tuple[Shift, ...]  # mild, moderate, severe
    costs: Costs
    actions: frozenset[str]
    rejuvenation_years: float | None  # None: as many as match the better condition
    repeat_rejuvenation: bool
    conventions: Conventions
    successor: "CableModel | None" = None  # it must have the same conventions and discount rate

    def age_after_rejuvenation(self, ages: Array) -> Array:
        if self.rejuvenation_years is None:
            return self.insulation.age_after_injection(ages)
        return np.maximum(ages - self.rejuvenation_years, 0)
