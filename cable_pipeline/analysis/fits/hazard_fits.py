"""The stage that fits the hazards, compares types, and says what is doubtful."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.fits.failure_history import TypeHazard, with_history
from cable_pipeline.analysis.fits.fit_tables import fit_tables, rates_at_ends
from cable_pipeline.analysis.fits.fitted_hazards import Fitted, keep_fitted
from cable_pipeline.analysis.fits.selection import FALLBACKS, TypeFits, fit_types
from cable_pipeline.analysis.fits.stock import STOCK_HISTORY
from cable_pipeline.analysis.fits.type_records import DAYS_A_YEAR, TypeRecords, all_records, positions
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
    records = all_records(store, settings)
    fits = fit_types(records, project.folder)
    hazards = with_history(records, fits)
    with np.errstate(over="ignore"):
        store.write_all(
            {
                **fit_tables(records, fits),
                described.TYPE_COMPARISONS: list(_comparisons(records, settings)),
                described.FAILURE_HISTORY: [_history_row(own) for own in hazards.values() if len(own.records.spells)],
                STOCK_HISTORY: [_stock_history(store, own) for own in hazards.values()],
            }
        )
    keep_fitted(
        store, {name: Fitted(own.hazard, own.frailty, _years_on_record(own.records)) for name, own in hazards.items()}
    )
    return _findings(records, fits)


def _years_on_record(records: TypeRecords) -> float:
    spells = records.spells
    return float(spells["exit_day"].max() - spells["entry_day"].min()) / DAYS_A_YEAR if len(records.linked) else 0.0


def _comparisons(records: dict[str, TypeRecords], settings: Settings) -> Iterator[dict[str, Any]]:
    by_key = {name_key(name): own for name, own in records.items()}
    for name in itertools.chain(*settings.forecast.compare):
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


def _history_row(own: TypeHazard) -> dict[str, Any]:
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
        "observed_failures": own.records.data.failures,
        "expected_failures": own.expected_total(),
    }


def _stock_history(store: Store, own: TypeHazard) -> pd.DataFrame:
    records = own.records
    stock = store.frame(sql_file("fits/type_stock"), cable_type=records.name, factors=records.settings.hazard.factors)
    expected = np.r_[own.expected, 0][positions(records.spells["phase"], stock["phase"])]
    return pd.DataFrame({"stock_row": stock["stock_row"], "factor": own.factor(stock), "expected": expected})


def _findings(records: dict[str, TypeRecords], fits: dict[str, TypeFits]) -> list[Finding]:
    findings = []
    selected = {name: own.selected for name, own in fits.items() if own.selected}
    if unfitted := [name for name in fits if name not in selected]:
        findings.append(
            Finding(
                "types_are_fitted",
                f"No hazard for {listed(unfitted)}: it needs outages, yearly failures, a stated hazard or a design.",
            )
        )
    if thin := [
        f"{name} ({fit.status.replace('_', ' ')})" for name, fit in selected.items() if fit.status in FALLBACKS
    ]:
        findings.append(
            Finding(
                "types_are_fitted",
                f"These types have too few failures for a fit of their own, and use a fallback: {listed(thin)}.",
            )
        )
    for name, fit in selected.items():
        choice, (_, (early, late)) = records[name].settings.hazard, rates_at_ends(records[name], fit)
        if fit.status == "at_limit":
            findings.append(
                Finding(
                    "types_are_fitted",
                    f"{name}: the fit stopped at the limit of its "
                    f"{' and '.join(fit.at_limit) or 'doubling time'}; another model may suit it better.",
                )
            )
        elif fit.status == "ok" and (fit.method != choice.method or choice.model not in (None, fit.model.name)):
            findings.append(
                Finding(
                    "types_are_fitted",
                    f"{name}: "
                    f"the chosen fit failed (see results.hazard_fits), so {fit.model.name} by likelihood is used.",
                )
            )
        if fit.status == "ok" and late < 0.9 * early:
            findings.append(
                Finding(
                    "hazards_do_not_fall",
                    f"{name}: the hazard falls with age. "
                    "That often means that the worst cable has already been replaced (survivor bias).",
                )
            )
    return findings
