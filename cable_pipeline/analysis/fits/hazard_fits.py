"""The stage that fits the hazards, compares types, and keeps each type's hazard for the later stages."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.adjusted_records import Adjusted
from cable_pipeline.analysis.fits.doubts import doubts
from cable_pipeline.analysis.fits.fit_tables import fit_tables
from cable_pipeline.analysis.fits.fitted_hazards import Fitted, keep_fitted
from cable_pipeline.analysis.fits.model import fit_model
from cable_pipeline.analysis.fits.model_tables import model_tables
from cable_pipeline.analysis.fits.own_results import TESTED_FACTORS, tested_factors
from cable_pipeline.analysis.fits.spell_dates import DAYS_A_YEAR
from cable_pipeline.analysis.fits.stock import STOCK_HISTORY
from cable_pipeline.analysis.fits.stored_records import leave_for_reuse, usable_records, with_factors
from cable_pipeline.analysis.fits.type_hazards import TypeHazard
from cable_pipeline.analysis.fits.type_records import TypeRecords, positions
from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.hazards.covariance import design_effect
from cable_pipeline.hazards.fit import NotEstimable
from cable_pipeline.hazards.likelihood import fit_likelihood
from cable_pipeline.hazards.statistics import likelihood_ratio
from cable_pipeline.settings import Project, Settings
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables import fits as described
from cable_pipeline.warehouse.store import Store, sql_file


def fit_hazards(store: Store, project: Project) -> list[Finding]:
    settings = project.settings
    records = usable_records(store, settings)
    with np.errstate(over="ignore"):
        model = fit_model(records, project.folder, all_plain_fits=True)
        hazards = model.hazards.values()
        store.write_all(
            {
                **fit_tables(model.registered, model.plain),
                **model_tables(model, settings),
                described.TYPE_COMPARISONS: list(_comparisons(model.registered, settings)),
                described.FAILURE_HISTORY: [
                    _history_row(own, model.adjustment.types[own.records.name])
                    for own in hazards
                    if len(own.records.spells)
                ],
                STOCK_HISTORY: [_stock_history(store, own) for own in hazards],
                TESTED_FACTORS: [tested_factors(store, own) for own in hazards if len(own.records.spells)],
            }
        )
    fitted = {
        own.records.name: Fitted(
            own.hazard, own.frailty, _years_on_record(own.records), model.years if own.curve.is_adjusted else None
        )
        for own in hazards
    }
    unit_fits = {
        name: own.selected for name, own in model.plain.items() if own.selected and records[name].unit == "unit"
    }
    keep_fitted(store, fitted, unit_fits)
    leave_for_reuse(store, settings, records)
    return list(doubts(model))


def _years_on_record(records: TypeRecords) -> float:
    dates = records.dates
    return float(dates.exit_day.max() - dates.entry_day.min()) / DAYS_A_YEAR if len(records.linked) else 0.0


def _comparisons(records: dict[str, TypeRecords], settings: Settings) -> Iterator[dict[str, Any]]:
    by_key = {name_key(name): own for name, own in records.items()}
    for name in itertools.chain(*settings.forecast.compare) if records else ():
        if name_key(name) not in by_key:
            raise InputError(
                f'cable.toml, forecast.compare: there is no cable type "{name}". {suggestion(name, records)}'
            )
    parts = [
        pair
        for name, entry in settings.types.items()
        for pair in itertools.pairwise(part for part, _, _ in entry.parts(name))
    ]
    for keys in dict.fromkeys(tuple(map(name_key, pair)) for pair in (*parts, *settings.forecast.compare)):
        pair = [by_key[key] for key in keys if key in by_key]
        if len(pair) < 2 or pair[0].unit != pair[1].unit:
            continue
        apart = [own.data.without_factors() for own in pair]
        try:
            fits = [fit_likelihood("weibull", data) for data in (*apart, apart[0].joined(apart[1]))]
        except NotEstimable:
            continue
        dispersion = np.mean([design_effect(fit, data) for fit, data in zip(fits, apart, strict=False)])
        statistic, p_value = likelihood_ratio(
            fits[0].log_likelihood + fits[1].log_likelihood, fits[2].log_likelihood, 2, float(dispersion)
        )
        yield {
            "cable_type": pair[0].name,
            "other_type": pair[1].name,
            "statistic": statistic,
            "p_value": p_value,
            "differ": p_value < 1 - settings.hazard.confidence,
        }


def _history_row(own: TypeHazard, adjusted: Adjusted) -> dict[str, Any]:
    frailty = (
        {"frailty_shape": own.frailty.shape, "lower": own.frailty.lower, "upper": own.frailty.upper}
        if own.frailty
        else {}
    )
    return {
        "cable_type": own.records.name,
        "form": own.hazard.history.form,
        **frailty,
        "is_pooled": own.is_pooled,
        "scale": own.hazard.scale * own.posterior_scale,
        "observed_failures": adjusted.failures,
        "expected_failures": own.expected_total,
    }


def _stock_history(store: Store, own: TypeHazard) -> pd.DataFrame:
    name, spells = own.records.name, own.records.spells
    stock = store.frame(sql_file("fits/type_stock"), cable_type=name)
    spell = positions(spells["phase"], stock["phase"])
    factor, expected = (np.r_[values, 0][spell] for values in (own.factor_by_spell(), own.expected))
    if (spell < 0).any():
        factor[spell < 0] = own.with_records(with_factors(store, name, stock[spell < 0]))["factor"]
    return pd.DataFrame({"cable_type": pd.array([name]).repeat(len(stock)), "factor": factor, "expected": expected})
