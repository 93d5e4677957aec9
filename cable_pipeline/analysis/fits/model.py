"""The whole model that forecasts and decisions use, from the records of all types. The backtest refits all of it."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from cable_pipeline.analysis.fits.adjusted_records import Adjusted
from cable_pipeline.analysis.fits.adjustment import OWN_FRAILTY_FAILURES, Adjustment, adjust, year_effects
from cable_pipeline.analysis.fits.decision_curves import adjusted_curves, plain_curve
from cable_pipeline.analysis.fits.each_type import for_each_type
from cable_pipeline.analysis.fits.failure_history import with_failure_history
from cable_pipeline.analysis.fits.groups import Groups
from cable_pipeline.analysis.fits.selection import TypeFits, fit_types, network_rate
from cable_pipeline.analysis.fits.spell_dates import DAYS_A_YEAR
from cable_pipeline.analysis.fits.type_hazards import TypeHazard, type_hazard
from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.hazards.averaging import log_hazard
from cable_pipeline.hazards.frailty import frailty_factor
from cable_pipeline.hazards.year_effects import YearEffects


@dataclass(frozen=True)
class Model:
    hazards: dict[str, TypeHazard]  # of each type that has one per km
    adjustment: Adjustment
    groups: Groups | None
    years: YearEffects
    registered: dict[str, TypeRecords]  # what the plain fits saw
    plain: dict[str, TypeFits]


def fit_model(records: Mapping[str, TypeRecords], folder: Path, *, all_plain_fits: bool = False) -> Model:
    """Unless all are wanted, plain fits are made only for the types whose decisions rest on one."""
    adjustment = adjust(records)
    types = adjustment.types
    curves = adjusted_curves(records, types)
    wanted = [name for name in records if all_plain_fits or name not in curves]

    def as_registered(name: str) -> TypeRecords:
        return records[name].as_registered(types[name].shares) if name in types else records[name]

    registered = for_each_type(as_registered, {name: records[name] for name in wanted})
    everything = (registered.get(name) or as_registered(name) for name in records)
    plain = fit_types(registered, folder, functools.cache(lambda: network_rate(everything)))
    for name in wanted:
        if name not in curves and (selected := plain[name].selected) and records[name].unit == "km":
            curves[name] = plain_curve(registered[name], selected)
    with_curves = {name: own for name, own in records.items() if name in curves}
    hazards = for_each_type(lambda name: type_hazard(records[name], curves[name], types.get(name)), with_curves)
    hazards, groups = with_failure_history(hazards, types)
    fitted = {name: own.fit.model for name, own in curves.items() if own.basis in ("average", "chosen")}
    years = year_effects({name: replace(types[name], curve=curve) for name, curve in fitted.items()})
    return Model(
        for_each_type(lambda name: _at_coming_level(hazards[name], types.get(name), years), with_curves),
        adjustment,
        groups,
        years,
        registered,
        plain,
    )


def _at_coming_level(own: TypeHazard, adjusted: Adjusted | None, years: YearEffects) -> TypeHazard:
    """With the level of the years ahead, and the doubt that forgotten cable and estimated dates put on it."""
    if own.curve.is_adjusted:
        own = own.at_level(1, own.records.forgotten.forgetting.level_variance + _variance_from_dates(own))
    if adjusted and own.records.settings.hazard.recent_years is not None and own.hazard.exposure is not None:
        return _at_recent_level(own, adjusted, own.records.settings.hazard.recent_years)
    return own.at_level(years.level) if own.curve.is_adjusted else own


def _at_recent_level(own: TypeHazard, adjusted: Adjusted, years: float) -> TypeHazard:
    """Scale the hazard by the failures of the latest years, over their share of all, where there are enough."""
    records = own.records
    since = records.dates.exit_day.max() - years * DAYS_A_YEAR
    recent = sum(adjusted.failures_since(since))
    if recent < OWN_FRAILTY_FAILURES:
        return own
    weakness = own.record_factor * frailty_factor(own.hazard.history.frailty_shape, records.counts, own.expected)
    share = own.curve_expects(since) @ weakness / (own.curve_expects() @ weakness)
    return own.at_level(recent / adjusted.failures / share, max(1 / recent - 1 / adjusted.failures, 0))


def _variance_from_dates(own: TypeHazard) -> float:
    """Of the log of the type's failures. The estimated dates on one feeder are taken to err together."""
    spells, dates, model = own.records.spells, own.records.dates, own.hazard.fit.model
    undated = np.flatnonzero(spells["is_date_estimated"])
    if not len(undated):
        return 0.0
    ages = dates.age_on(dates.exit_day) + 1
    age, doubt = ages[dates.of_spell[undated]], spells["date_doubt_years"].to_numpy()[undated]
    error = (log_hazard(model, age + doubt) - log_hazard(model, np.maximum(age - doubt, 1))) / 2
    rate = spells["length_km"].to_numpy() * own.spell_factor * model.hazard(ages).take(dates.of_spell)
    shares, (feeder, _) = rate[undated] * error / rate.sum(), pd.factorize(spells["feeder_id"].take(undated))
    return float(np.sum(np.bincount(feeder + 1, shares)[1:] ** 2) + np.sum(shares[feeder < 0] ** 2))
