"""All that a decision about one cable type rests on."""

from dataclasses import dataclass

import numpy as np

from cable_pipeline.hazards.cable import CableHazard, Shift
from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.conditions import Diagnostic, Hidden


@dataclass(frozen=True)
class Costs:
    replace_per_km: float
    rejuvenate_per_km: float
    per_job: float
    failure: float
    failure_per_customer: float
    critical_factor: float
    tests: tuple[float, ...]  # for the first kinds, which are those on offer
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

    def periods_left(self, years_since_test: Array) -> Array:
        """For which a result still holds."""
        return np.maximum(self.hold - self.periods(years_since_test), 0) * (years_since_test < self.test_holds_years)


@dataclass(frozen=True)
class ConditionModel:
    """How a type fails, and what tests can tell of it."""

    hazard: CableHazard
    tests: tuple[Diagnostic, ...]
    neutral: Hidden
    condition_shifts: tuple[Shift, ...]  # mild, moderate, severe
    conventions: Conventions

    @property
    def insulation(self) -> Hidden:
        """As the first kind of test sees it. All kinds share its prior."""
        return self.tests[0].insulation


@dataclass(frozen=True)
class CableModel(ConditionModel):
    costs: Costs
    actions: frozenset[str]
    rejuvenation_years: float | None  # None: as many as match the better condition
    repeat_rejuvenation: bool
    successor: "CableModel | None" = None  # it must have the same conventions and discount rate

    @property
    def offered(self) -> tuple[Diagnostic, ...]:
        return self.tests[: len(self.costs.tests)]

    @property
    def test_prices(self) -> Array:
        """By kind, with the repair of the cable that it may break. No customer is out then, as it is isolated."""
        return np.array(self.costs.tests) + self.costs.failure * np.array([test.break_chance for test in self.offered])

    def age_after_rejuvenation(self, ages: Array) -> Array:
        if self.rejuvenation_years is None:
            return self.insulation.age_after_injection(ages)
        return np.maximum(ages - self.rejuvenation_years, 0)
