"""The terms that all of a type's curves share, found for all types together by backfitting.

Each round fits a working Weibull to each type, and then in turn the frailty, the factors with the exponent on length,
each type's share of the failures that name only a feeder, and the calendar years' factors.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from cable_pipeline.analysis.fits.adjusted_records import NO_YEARS, Adjusted
from cable_pipeline.analysis.fits.borrowing import borrowed_fit
from cable_pipeline.analysis.fits.each_type import for_each_type
from cable_pipeline.analysis.fits.factor_terms import Candidates, find_candidates, length_term, regress
from cable_pipeline.analysis.fits.groups import Evidence, fit_groups
from cable_pipeline.analysis.fits.selection import has_enough, stated_model
from cable_pipeline.analysis.fits.sizes import Sizes
from cable_pipeline.analysis.fits.timeline import calendar_years
from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.hazards.fit import NotEstimable
from cable_pipeline.hazards.frailty import NO_EFFECT, Frailty, Tallies, fit_shape
from cable_pipeline.hazards.likelihood import fit_likelihood
from cable_pipeline.hazards.models import HazardModel, Weibull
from cable_pipeline.hazards.support import Term
from cable_pipeline.hazards.year_effects import YearEffects

_Result = TypeVar("_Result")
OWN_FRAILTY_FAILURES = 30
_ROUNDS, _ROUNDS_WITH_SHARING = 3, 5
_WEAKEST_PRIOR = 20.0  # a k beyond this is as good as none, and would hold a type's own too far off
_PARTIAL_YEAR_DAYS = 45  # a year that lacks more than this has no factor


@dataclass(frozen=True)
class Adjustment:
    types: dict[str, Adjusted]
    length: Term = field(default_factory=Term)
    candidates: dict[str, Candidates] = field(default_factory=dict)


def is_modelled(records: TypeRecords) -> bool:
    """Whether decisions use the whole model. A stated hazard, or another estimator's, is used as it is."""
    return len(records.spells) > 0 and records.settings.hazard.method == "likelihood" and not stated_model(records)


def adjust(records: Mapping[str, TypeRecords]) -> Adjustment:
    types = {name: Adjusted.of(own) for name, own in records.items() if len(own.spells)}
    is_shared = any(not own.records.unlinked["is_typed"].all() for own in types.values())
    result = Adjustment(shared_among_types(types))
    for _ in range(_ROUNDS_WITH_SHARING if is_shared else _ROUNDS):
        result = _with_factors(replace(result, types=_with_dispersion(_with_frailties(_with_curves(result.types)))))
        types = shared_among_types(result.types)
        years = year_effects(_fitted(types))
        result = replace(result, types={name: replace(own, years=years) for name, own in types.items()})
    return result


def _each(step: Callable[[Adjusted], _Result], types: Mapping[str, Adjusted]) -> dict[str, _Result]:
    return for_each_type(lambda name: step(types[name]), {name: own.records for name, own in types.items()})


def _with_dispersion(types: Mapping[str, Adjusted]) -> dict[str, Adjusted]:
    """Failures on one weak feeder are not independent evidence on the curve."""
    fitted = _fitted(types).values()
    if not any(len(own.records.groups.categories) for own in fitted):
        return dict(types)
    groups = fit_groups([Evidence(own, own.curve, own.tallies_under(own.curve), own.frailty_shape) for own in fitted])
    return {
        name: replace(own, shared_dispersion=groups.frailty.dispersion if groups else 1.0)
        for name, own in types.items()
    }


def _fitted(types: Mapping[str, Adjusted]) -> dict[str, Adjusted]:
    return {
        name: own for name, own in types.items() if is_modelled(own.records) and has_enough(own.records, own.failures)
    }


def _with_curves(types: Mapping[str, Adjusted]) -> dict[str, Adjusted]:
    curves = {name: curve for name, curve in _each(_working_curve, types).items() if curve}
    donors = [curve for curve in curves.values() if isinstance(curve, Weibull)] or [Weibull(2.0, 100.0)]
    return {
        name: replace(own, curve=curves.get(name) or borrowed_fit(own.data, donors).model)
        for name, own in types.items()
    }


def _working_curve(own: Adjusted) -> HazardModel | None:
    """Like the average that it stands in for, it does not fall with age."""
    if (stated := stated_model(own.records)) or not has_enough(own.records, own.failures):
        return stated
    try:
        fit = fit_likelihood("weibull", own.data)
        if fit.model.parameters["shape"] < 1 and own.records.settings.hazard.model is None:
            fit = fit_likelihood("weibull", own.data, fixed={"shape": 1.0})
    except NotEstimable:
        return None
    return fit.model if fit.status == "ok" else None


def _with_frailties(types: Mapping[str, Adjusted]) -> dict[str, Adjusted]:
    """Under another form of failure history a frailty is still needed, if the register forgets."""
    needed = {
        name: own
        for name, own in types.items()
        if is_modelled(own.records)
        and (own.records.settings.hazard.history == "fitted" or own.records.forgotten.forgetting)
    }
    tallies = _each(lambda own: own.tallies_under(own.curve).binned(), needed)
    frailties = fit_frailties({name: own.records for name, own in types.items()}, tallies, with_bounds=False)
    return {
        name: replace(own, frailty_shape=frailties[name].shape) if name in tallies else own
        for name, own in types.items()
    }


def fit_frailties(
    records: Mapping[str, TypeRecords], tallies: Mapping[str, Tallies], *, with_bounds: bool
) -> dict[str, Frailty]:
    """Each type's k: as stated; or that of all types together, which a type with enough failures then moves from."""
    enough = [name for name, own in tallies.items() if own.count @ own.failures >= OWN_FRAILTY_FAILURES]
    confidences = {name: records[name].settings.hazard.confidence if with_bounds else None for name in tallies}
    pooled = Frailty(NO_EFFECT, NO_EFFECT, NO_EFFECT)
    if sum(own.count @ own.failures for own in tallies.values()) >= OWN_FRAILTY_FAILURES:
        pooled = fit_shape(list(tallies.values()), next(iter(confidences.values())))
    frailties = dict.fromkeys(tallies, pooled)
    for name in tallies:
        if stated := records[name].settings.hazard.frailty_shape:
            frailties[name] = Frailty(stated, stated, stated)
        elif name in enough and len(enough) > 1:
            frailties[name] = fit_shape([tallies[name]], confidences[name], near=min(pooled.shape, _WEAKEST_PRIOR))
    return frailties


def _with_factors(so_far: Adjustment) -> Adjustment:
    fitted = _fitted(so_far.types)
    candidates = _each(lambda own: so_far.candidates.get(own.records.name) or find_candidates(own), fitted)
    # A column that follows the failures of one type is no safer for another.
    suspect = {column for own in candidates.values() for column in own.suspect_columns}
    candidates = {name: own.without(suspect) for name, own in candidates.items()}
    regressions = _each(lambda own: regress(own, candidates[own.records.name]), fitted)
    length = length_term(list(regressions.values()), sum(own.failures for own in fitted.values()))

    def with_new_factors(own: Adjusted) -> Adjusted:
        name = own.records.name
        has_lengths = is_modelled(own.records) and own.records.is_segment.all()
        exponent = (own.records.settings.hazard.length_exponent or 1 + length.applied) if has_lengths else 1.0
        terms = regressions[name].terms(exponent, own.failures) if name in regressions else {}
        return _at_same_level(own, replace(own, sizes=Sizes(own.records, exponent, terms)))

    return Adjustment(_each(with_new_factors, so_far.types), length, candidates)


def _at_same_level(before: Adjusted, after: Adjusted) -> Adjusted:
    """With the working curve scaled so that the new factors leave the type's expected failures as they were."""
    if not after.sizes.terms and before.sizes.length_exponent == after.sizes.length_exponent:
        return after
    per_km = before.records.dates.per_km_until(before.records.dates.exit_day, before.curve)
    ratio = per_km @ before.sizes.km_by_dates / (per_km @ after.sizes.km_by_dates)
    return replace(after, curve=before.curve.scaled(float(ratio)))


def shared_among_types(types: Mapping[str, Adjusted]) -> dict[str, Adjusted]:
    """Give each type its share of the failures of no known type, in proportion to its hazard on their feeder."""
    hazards = {
        name: pools.hazard(own.curve, own.size) + 1e-300
        for name, own in types.items()
        if not own.records.unlinked["is_typed"].all() and (pools := own.records.pools)
    }
    if not hazards:
        return dict(types)
    rows = {name: types[name].records.unlinked["failure"].to_numpy() for name in hazards}
    total = np.bincount(np.concatenate(list(rows.values())), np.concatenate(list(hazards.values())))
    return dict(types) | {
        name: replace(types[name], shares=types[name].records.unlinked["failures"].to_numpy() * own / total[rows[name]])
        for name, own in hazards.items()
    }


def year_effects(types: Mapping[str, Adjusted]) -> YearEffects:
    """Of all these types together under their curves, over the whole years of their records."""
    if not types:
        return NO_YEARS
    first = min(own.records.dates.entry_day.min() for own in types.values()) - _PARTIAL_YEAR_DAYS
    last = max(own.records.dates.exit_day.max() for own in types.values()) + _PARTIAL_YEAR_DAYS
    before, after = calendar_years(np.array([first, last]))
    years = np.arange(before + 1, after)
    if not len(years):
        return NO_YEARS
    observed, expected = np.sum(list(_each(lambda own: own.by_year(years), types).values()), axis=0)
    watched = expected > 0.5
    return YearEffects(years[watched], observed[watched], expected[watched])
