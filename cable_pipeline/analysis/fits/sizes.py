"""Each spell's size: the length of cable without any factor that fails as often."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cable_pipeline.analysis.fits.factors import Factor
from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.hazards.support import Term
from cable_pipeline.threads import cached_property


@dataclass(frozen=True)
class Sizes:
    records: TypeRecords
    length_exponent: float = 1.0
    terms: Mapping[Factor, Term] = field(default_factory=dict)  # logarithms of the proportional factors

    @cached_property
    def usual_km(self) -> float:
        """The length at which the exponent changes nothing, chosen so that the curve stays the type's mean per km."""
        power, km_years = self.length_exponent - 1, self.records.km_years
        if abs(power) < 1e-9 or not km_years.any():
            return 1.0
        return float((np.exp(power * self.records.log_length) @ km_years / km_years.sum()) ** (1 / power))

    @cached_property
    def log_km(self) -> np.ndarray:
        logs = self.length_exponent * self.records.log_length
        logs -= (self.length_exponent - 1) * np.log(self.usual_km)
        if self.terms:
            cells = self.records.cells(tuple(self.terms))
            by_cell = sum(term.applied * acts for term, acts in zip(self.terms.values(), cells.factors, strict=True))
            logs += np.take(by_cell, cells.of_spell)
        return logs

    @cached_property
    def km(self) -> np.ndarray:
        return np.exp(self.log_km)

    @cached_property
    def km_by_dates(self) -> np.ndarray:
        return self.records.dates.total(self.km)
