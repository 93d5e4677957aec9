"""From each type's selected fit to the hazard of its single segments, given their stressors and records."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.experts import record_shifts, shift
from cable_pipeline.analysis.fits.selection import FALLBACKS, TypeFits
from cable_pipeline.analysis.fits.type_records import DAYS_A_YEAR, TypeRecords
from cable_pipeline.hazards.cable import RECORD_STATES, CableHazard, History, Shift
from cable_pipeline.hazards.forecast import Stock, expected_failures
from cable_pipeline.hazards.frailty import NO_EFFECT, Frailty, fit_frailty, frailty_factor
from cable_pipeline.tables.inputs import STRESSORS

_OWN_FRAILTY_FAILURES = 30


@dataclass(frozen=True)
class TypeHazard:
    """A type's hazard, and what its records say of each spell."""

    records: TypeRecords
    hazard: CableHazard
    expected: np.ndarray  # of each spell's failures that name their segment
    frailty: Frailty | None = None
    is_pooled: bool = False
    posterior_scale: float = 1.0  # on segments that have a record, so that together they expect what happened
    mean_factor: float = 1.0

    def factor(self, rows: pd.DataFrame) -> np.ndarray:
        """The factor of these spells or segments on the type's hazard, besides stressors and failure record."""
        return _other_factors(self.records, self.hazard.fit.factors, rows) / self.mean_factor * self.posterior_scale

    def expected_total(self) -> float:
        """The failures that the whole model expects over the records."""
        hazard, records = self.hazard, self.records
        if hazard.history.form != "fitted":
            exposure = _exposure(records, self.factor(records.spells))
            return float(np.sum(exposure * hazard.expected(np.arange(len(exposure), dtype=float), 1.0)[:, 0]))
        hidden = frailty_factor(hazard.history.frailty_shape, records.counts, self.expected)
        return float(_curve_expects(self, self.factor(records.spells)) @ hidden)


def stressor_groups(rows: pd.DataFrame) -> np.ndarray:
    return (rows[STRESSORS[0]] + 2 * rows[STRESSORS[1]].astype(int)).to_numpy()


def with_history(records: Mapping[str, TypeRecords], fits: Mapping[str, TypeFits]) -> dict[str, TypeHazard]:
    """The hazard of each type that has a fit per km."""
    types = {name: _curve(own, fits[name]) for name, own in records.items() if fits[name].selected and own.unit == "km"}
    fitted = [own for own in types.values() if own.hazard.history.form == "fitted"]
    pooled = None
    for own in fitted:
        choice, counts = own.records.settings.hazard, own.records.counts
        is_pooled = choice.frailty_shape is None and counts.sum() < _OWN_FRAILTY_FAILURES
        if choice.frailty_shape:
            frailty = Frailty(*[choice.frailty_shape] * 3)
        elif is_pooled:
            pooled = frailty = pooled or _frailty(fitted, choice.confidence)
        else:
            frailty = _frailty([own], choice.confidence)
        hazard = replace(own.hazard, history=replace(own.hazard.history, frailty_shape=frailty.shape))
        explained = own.expected @ frailty_factor(frailty.shape, counts, own.expected)
        scale = float(own.expected.sum() / explained) if counts.any() and hazard.exposure is not None else 1.0
        types[own.records.name] = replace(
            own, hazard=hazard, frailty=frailty, is_pooled=is_pooled, posterior_scale=scale
        )
    return {name: _at_recent_level(own) for name, own in types.items()}


def _frailty(types: list[TypeHazard], confidence: float) -> Frailty:
    counts = np.concatenate([own.records.counts for own in types])
    if counts.sum() < _OWN_FRAILTY_FAILURES:
        return Frailty(NO_EFFECT, NO_EFFECT, NO_EFFECT)
    return fit_frailty(counts, np.concatenate([own.expected for own in types]), confidence)


def _curve(records: TypeRecords, fits: TypeFits) -> TypeHazard:
    settings, fit, spells, data = records.settings, fits.selected, records.spells, records.data
    assert fit
    stressors = [
        Shift(steady=fit.factors[name]) if name in fit.factors else shift(getattr(settings.experts, name), name)
        for name in STRESSORS
    ]
    others = _other_factors(records, fit.factors, spells)
    km_years = (spells["length_km"] * (spells["exit_age_years"] - spells["entry_age_years"])).to_numpy()
    mean_factor = float(km_years @ others / km_years.sum()) if km_years.sum() > 0 else 1.0
    from_records = fit.status not in ("stated", "engineering_prior", "no_failures") and len(spells) > 0
    shares = data.grid.exact_by_pattern @ data.design / max(data.failure_count.sum(), 1) if fit.factors else []
    hazard = CableHazard(
        fit,
        fits.reference(data.oldest),
        History(settings.hazard.history, shifts=record_shifts(settings)),
        (stressors[0], stressors[1]),
        level=mean_factor,
        held_from=np.inf if fit.status == "stated" else _held_from(records, fit.status),
        exposure=_exposure(records, others / mean_factor) if from_records else None,
        fitted_stressors=(STRESSORS[0] in fit.factors, STRESSORS[1] in fit.factors),
        factor_shares=tuple(np.asarray(shares).tolist()),
    )
    own = TypeHazard(records, hazard, np.zeros(len(spells)), mean_factor=mean_factor)
    linked_share = len(records.linked) / data.failures if data.failures else 1.0
    return replace(
        own, expected=_curve_expects(own, own.factor(spells)) * linked_share * (spells["phase"] >= 0).to_numpy()
    )


def _held_from(records: TypeRecords, status: str) -> float:
    """A borrowed shape or a catalog says more about old age than the type's own few records do."""
    covered = records.data.covered_ages()[1] if records.data.exposure else 0.0
    return max(covered, 60.0 if status in FALLBACKS else 0.0) + records.settings.hazard.extrapolate_years


def _other_factors(records: TypeRecords, fitted: Mapping[str, float], rows: pd.DataFrame) -> np.ndarray:
    result = np.ones(len(rows))
    for factor in records.factors:
        if factor.name in fitted and factor.name not in STRESSORS:
            result[factor.acts_on(rows)] *= fitted[factor.name]
    return result


def _curve_expects(own: TypeHazard, factor: np.ndarray, since_day: float = -np.inf) -> np.ndarray:
    """Each spell's failures from a day on, if it were average for its age, stressors and factor."""
    spells = own.records.spells
    years = np.maximum(spells["exit_day"] - np.maximum(spells["entry_day"], since_day), 0).to_numpy() / DAYS_A_YEAR
    nothing = np.zeros(len(spells))
    start = np.maximum(spells["exit_age_years"].to_numpy() - years, 0)
    stock = Stock(start, spells["length_km"].to_numpy(), stressor_groups(spells), factor, nothing, nothing, nothing + 1)
    average = replace(own.hazard, history=History())
    return expected_failures(average, stock, np.array([0, years.max(initial=0)]), years)[0]


def _at_recent_level(own: TypeHazard) -> TypeHazard:
    """Scale the hazard by observed over expected failures in the latest years, where there are enough of them."""
    records, years = own.records, own.records.settings.hazard.recent_years
    if years is None or own.hazard.exposure is None:
        return own
    since = records.spells["exit_day"].max() - years * DAYS_A_YEAR
    observed = records.failures.loc[records.failures["day"] >= since, "failures"].sum()
    if observed < _OWN_FRAILTY_FAILURES:
        return own
    weight = frailty_factor(own.hazard.history.frailty_shape, records.counts, own.expected)
    expected = _curve_expects(own, own.factor(records.spells), since) @ weight
    extra = max(1 / observed - 1 / records.data.failures, 0)
    return replace(
        own,
        hazard=replace(own.hazard, level=float(own.hazard.level * observed / expected), level_variance=float(extra)),
    )


def _exposure(records: TypeRecords, factor: np.ndarray) -> np.ndarray:
    """Km-years, weighted by factor, by year of age, failure record and stressor group."""
    spells, linked = records.spells, records.linked
    everyone, spell = np.arange(len(spells)), linked["spell"].to_numpy()
    nth = linked.groupby("spell").cumcount().to_numpy()
    spell, age, nth = spell[nth < 2], linked["age_years"].to_numpy()[nth < 2], nth[nth < 2]
    # Each stretch in one record state adds its length up to its end, and takes it away up to its start.
    events = [
        (everyone, spells["exit_age_years"].to_numpy(), np.minimum(records.counts, 2), 1),
        (everyone, spells["entry_age_years"].to_numpy(), 0, -1),
        (spell, age, nth, 1),
        (spell, age, nth + 1, -1),
    ]
    shape = (int(records.data.oldest) + 2, RECORD_STATES, 4)
    weight, group = spells["length_km"].to_numpy() * factor, stressor_groups(spells)
    total = np.zeros(shape)
    for rows, ages, record, sign in events:
        cell = (ages.astype(int) * RECORD_STATES + record) * 4 + group[rows]
        whole, part = (np.bincount(cell, weight[rows] * share, total.size).reshape(shape) for share in (1, ages % 1))
        total += sign * (np.cumsum(whole[::-1], axis=0)[::-1] - whole + part)
    return np.maximum(total, 0)
