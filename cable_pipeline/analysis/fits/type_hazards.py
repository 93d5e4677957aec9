"""From a type's curve to its hazard under stressors and factors, before any segment's own record is seen."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.experts import record_shifts, shift
from cable_pipeline.analysis.fits.adjusted_records import Adjusted
from cable_pipeline.analysis.fits.decision_curves import DecisionCurve
from cable_pipeline.analysis.fits.factors import Factor
from cable_pipeline.analysis.fits.selection import FALLBACKS
from cable_pipeline.analysis.fits.spell_dates import DAYS_A_YEAR
from cable_pipeline.analysis.fits.type_records import TypeRecords, positions
from cable_pipeline.hazards.cable import RECORD_STATES, STRESSOR_GROUPS, CableHazard, History, Shift
from cable_pipeline.hazards.fit import NotEstimable
from cable_pipeline.hazards.forecast import Stock, expected_failures
from cable_pipeline.hazards.frailty import Frailty
from cable_pipeline.hazards.models import HazardModel, PiecewiseLinear
from cable_pipeline.hazards.regression import fit_least_squares
from cable_pipeline.tables.inputs import STRESSORS

_FALLBACK_COVERS_YEARS = 60.0  # a borrowed shape or a catalog says more of old age than a type's own few records do


@dataclass(frozen=True)
class TypeHazard:
    """A type's hazard, and what its records say of each spell."""

    records: TypeRecords
    curve: DecisionCurve
    hazard: CableHazard
    covered_years: tuple[float, float]
    mean_factor: float
    spell_factor: np.ndarray  # `factor` of the spells
    expected: np.ndarray  # by spell, over its records
    record_factor: np.ndarray  # by spell: what its group and the failures near it add to its own record
    group_factors: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    frailty: Frailty | None = None
    is_pooled: bool = False
    posterior_scale: float = 1.0  # so that with their records the segments still expect what happened
    expected_total: float = 0.0  # by the whole model, over the records

    def factor(self, rows: pd.DataFrame) -> np.ndarray:
        """The proportional factors of these spells or segments, besides the stressors."""
        return _other_factors(self.curve, rows) / self.mean_factor

    def factor_by_spell(self) -> np.ndarray:
        """Each spell's `factor` in a `Stock`."""
        return self.spell_factor * self.record_factor * self.posterior_scale

    def with_records(self, rows: pd.DataFrame) -> dict[str, np.ndarray]:
        """The `factor`, `failures` and `expected` of these segments as a `Stock`, with or without a spell."""
        spell = positions(self.records.spells["phase"], rows["phase"])
        from_record = np.r_[self.record_factor, 1][spell]
        if len(self.group_factors) and (spell < 0).any():
            from_record[spell < 0] = self.group_factors.reindex(self.records.groups_of(rows[spell < 0])).fillna(1)
        return {
            "factor": self.factor(rows) * from_record * self.posterior_scale,
            "failures": np.r_[self.records.counts, 0][spell],
            "expected": np.r_[self.expected, 0][spell],
        }

    def curve_expects(self, first_day: float = -np.inf, last_day: np.ndarray | None = None) -> np.ndarray:
        """Each spell's failures between two days, if it were average for its age, length, stressors and factors.

        The last day is given for each set of dates.
        """
        records, dates = self.records, self.records.dates
        start, groups = np.maximum(dates.entry_day, first_day), len(STRESSOR_GROUPS)
        years = np.maximum((dates.exit_day if last_day is None else last_day) - start, 0) / DAYS_A_YEAR
        a_km = Stock.of_average_cable(dates.age_on(start).repeat(groups), np.tile(np.arange(groups), len(start)))
        hazard = replace(self.hazard, history=History(), length_exponent=1.0)
        [per_km] = expected_failures(hazard, a_km, np.array([0, years.max(initial=0)]), years.repeat(groups))
        length = records.spells["length_km"].to_numpy()
        size = length * self.spell_factor * self.hazard.by_length(length)
        return size * per_km.take(dates.of_spell * groups + stressor_groups(records.spells))

    def at_level(self, multiple: float, variance: float = 0.0) -> "TypeHazard":
        hazard = self.hazard
        level, level_variance = float(hazard.level * multiple), float(hazard.level_variance + variance)
        return replace(self, hazard=replace(hazard, level=level, level_variance=level_variance))


def stressor_groups(rows: pd.DataFrame) -> np.ndarray:
    severe_environment, high_utilization = (rows[name].to_numpy(np.int8) for name in STRESSORS)
    return severe_environment + 2 * high_utilization


def type_hazard(records: TypeRecords, curve: DecisionCurve, adjusted: Adjusted | None) -> TypeHazard:
    settings, fit, spells = records.settings, curve.fit, records.spells
    data = adjusted.data if adjusted and curve.is_adjusted else records.data
    covered = data.covered_ages() if data.exposure else (0.0, 0.0)
    is_fallback = curve.basis in (*FALLBACKS, "borrowed")
    held_from = max(covered[1], _FALLBACK_COVERS_YEARS * is_fallback) + settings.hazard.extrapolate_years
    held_from = np.inf if curve.basis == "stated" else held_from
    fitted = [curve.factors.get(Factor(name)) for name in STRESSORS]
    severe_environment, high_utilization = (
        Shift(steady=factor) if factor else shift(getattr(settings.experts, name), name)
        for name, factor in zip(STRESSORS, fitted, strict=True)
    )
    hazard = CableHazard(
        fit,
        _reference(fit.model, min(max(data.oldest, 70), held_from)),
        History(settings.hazard.history, shifts=record_shifts(settings)),
        (severe_environment, high_utilization),
        held_from=held_from,
        extrapolate_years=settings.hazard.extrapolate_years,
        fitted_stressors=(fitted[0] is not None, fitted[1] is not None),
        factor_shares=tuple(
            float(records.counts @ records.column_of(factor) / max(records.counts.sum(), 1))
            for factor in records.factors
            if factor.name in fit.factors
        ),
    )
    if adjusted and curve.is_adjusted:
        hazard = replace(hazard, length_exponent=adjusted.sizes.length_exponent, usual_km=adjusted.sizes.usual_km)
    factors = _other_factors(curve, spells)
    by_length = hazard.by_length(spells["length_km"].to_numpy())
    mean_factor = (
        float(np.average(factors, weights=records.km_years * by_length)) if records.km_years.sum() > 0 else 1.0
    )
    if len(spells) and curve.basis not in ("stated", "engineering_prior", "no_failures"):
        hazard = replace(hazard, exposure=exposure_by_state(records, factors * by_length / mean_factor))
    ones = np.ones(len(spells))
    return TypeHazard(
        records, curve, replace(hazard, level=mean_factor), covered, mean_factor, factors / mean_factor, 0 * ones, ones
    )


def _reference(model: HazardModel, oldest: float) -> PiecewiseLinear:
    """The piecewise linear hazard that the experts' factors act on: the one nearest to the curve up to this age."""
    if isinstance(model, PiecewiseLinear):
        return model
    ages = np.arange(max(oldest, 5)) + 0.5
    try:
        line = fit_least_squares("piecewise_linear", ages, np.minimum(model.hazard(ages), 1e3)).model
    except NotEstimable:
        line = PiecewiseLinear(1.0, 0.0, 1e9)
    assert isinstance(line, PiecewiseLinear)
    return line


def _other_factors(curve: DecisionCurve, rows: pd.DataFrame) -> np.ndarray:
    result = np.ones(len(rows))
    for factor, value in curve.factors.items():
        if factor.name not in STRESSORS and abs(value - 1) > 1e-4:
            result *= np.array([1, value]).take(factor.acts_on(rows))
    return result


def exposure_by_state(records: TypeRecords, factor: np.ndarray) -> np.ndarray:
    """Km-years, weighted by factor, by year of age, failure record and stressor group."""
    spells, linked, dates = records.spells, records.linked, records.dates
    weight, group = spells["length_km"].to_numpy() * factor, stressor_groups(spells)
    entry_age, exit_age = dates.age_on(dates.entry_day), dates.age_on(dates.exit_day)
    shape = (int(exit_age.max()) + 2, RECORD_STATES, 4)

    def up_to(ages: np.ndarray, record: np.ndarray | int, group: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """The exposure of cable that is in one state from age 0 to each of these ages."""
        cell = (ages.astype(int) * RECORD_STATES + record) * 4 + group
        shares = (1, ages - np.trunc(ages))
        whole, part = (np.bincount(cell, weight * share, np.prod(shape)).reshape(shape) for share in shares)
        return np.cumsum(whole[::-1], axis=0)[::-1] - whole + part

    alike = np.tile(np.arange(4), len(exit_age)), np.bincount(dates.of_spell * 4 + group, weight, 4 * len(exit_age))
    total = up_to(exit_age.repeat(4), 0, *alike) - up_to(entry_age.repeat(4), 0, *alike)
    # A spell's first two failures each move the rest of it to the next state.
    nth = linked.groupby("spell", sort=False).cumcount().to_numpy()
    spell, age, nth = linked["spell"].to_numpy()[nth < 2], linked["age_years"].to_numpy()[nth < 2], nth[nth < 2]
    failed, end = (group[spell], weight[spell]), exit_age[dates.of_spell[spell]]
    for record, sign in ((nth + 1, 1), (nth, -1)):
        total += sign * (up_to(end, record, *failed) - up_to(age, record, *failed))
    return np.maximum(total, 0)
