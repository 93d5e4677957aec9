"""The stage that fits the hazards, and the tables that describe the fits."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cable_pipeline.analysis.failure_history import TypeHazard, with_history
from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.fitting import FALLBACKS, TypeFits, age_step, fit_types
from cable_pipeline.analysis.linking import stands_without_records
from cable_pipeline.analysis.stored import STOCK_HISTORY, Fitted, keep_fitted
from cable_pipeline.analysis.type_records import DAYS_A_YEAR, TypeRecords, load_records, positions
from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.hazards.covariance import design_effect
from cable_pipeline.hazards.fit import Fit, NotEstimable
from cable_pipeline.hazards.likelihood import fit_likelihood
from cable_pipeline.hazards.statistics import aging_ratio, life_statistics, likelihood_ratio, poisson_bounds
from cable_pipeline.settings import Project, Settings
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables import fits as described
from cable_pipeline.warehouse.store import Store, sql_file

_LARGEST = 1e300
_BASIS = {
    "borrowed_shape": "shape borrowed from another type",
    "engineering_prior": "rests on the engineering prior",
    "constant_rate": "too few failures to see aging",
    "no_failures": "no failures yet",
    "stated": "as stated in cable.toml",
}


def all_records(store: Store, settings: Settings) -> dict[str, TypeRecords]:
    names = [name for (name,) in store.execute(sql_file("life/cable_types"))]
    names += [
        name
        for name, entry in settings.types.items()
        if name not in names and not entry.split_at and stands_without_records(settings, name)
    ]
    return {name: load_records(store, settings, name) for name in sorted(names)}


def fit_hazards(store: Store, project: Project) -> list[Finding]:
    settings = project.settings
    records = all_records(store, settings)
    fits = fit_types(records, project.folder)
    hazards = with_history(records, fits)
    every = [(records[name], fit) for name, own in fits.items() for fit in own.fits]
    with np.errstate(over="ignore"):
        store.write_all(
            {
                described.HAZARD_FITS: [row for name, own in fits.items() for row in _fit_rows(records[name], own)],
                described.HAZARD_PARAMETERS: [row for own, fit in every for row in _parameter_rows(own, fit)],
                described.HAZARD_CURVES: [_curve(own, fit) for own, fit in every],
                described.LIFE_STATISTICS: [_statistics(own, fit) for own, fit in every],
                described.OBSERVED_RATES: [
                    _observed(records[name], own.selected)
                    for name, own in fits.items()
                    if own.selected and records[name].data.exposure
                ],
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


def _names(records: TypeRecords, fit: Fit) -> dict[str, str]:
    return {"cable_type": records.name, "model": fit.model.name, "method": fit.method}


def _covered(records: TypeRecords) -> tuple[float, float]:
    return records.data.covered_ages() if records.data.exposure else (0.0, 0.0)


def _rates_at_ends(records: TypeRecords, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """Two ages that sum up a hazard, and its rates there."""
    first, last = _covered(records)
    step = age_step(last)
    ages = (
        np.array([10.0, 50.0])
        if fit.method in ("stated", "prior") or not last
        else np.round(np.array([first + (last - first) / 10, last]) / step).clip(1) * step
    )
    return ages, fit.model.hazard(ages)


def describe(records: TypeRecords, fit: Fit) -> str:
    (young, old), (early, late) = _rates_at_ends(records, fit)
    per = "per km-year" if records.unit == "km" else "per unit-year"
    if abs(late - early) <= 0.05 * early:
        words = f"a steady {early:.2g} failures {per}"
    else:
        words = (
            f"{early:.2g} failures {per} at age {young:g}, {'rising' if late > early else 'falling'} to "
            f"{late:.2g} at {old:g}"
        )
    return f"{words} ({_BASIS.get(fit.status, fit.model.name.replace('_', ' '))})"


def _fit_rows(records: TypeRecords, fits: TypeFits) -> Iterator[dict[str, Any]]:
    first, last = _covered(records)
    shared = {
        "cable_type": records.name,
        "failures": records.data.failures,
        "unit": records.unit,
        "exposure_years": records.data.exposure,
        "covered_from_years": first,
        "covered_to_years": last,
    }
    for fit in fits.fits:
        scored = np.isfinite(fit.log_likelihood)
        yield {
            **shared,
            **_names(records, fit),
            "status": fit.status,
            "is_selected": fit is fits.selected,
            "log_likelihood": fit.log_likelihood if scored else None,
            "aic": fit.aic if scored else None,
            "squared_error": fit.squared_error,
            "r_squared": fit.r_squared,
            "description": describe(records, fit),
        }
    for model, method, why in fits.failed:
        yield {
            **shared,
            "model": model,
            "method": method,
            "status": "not_estimable",
            "is_selected": False,
            "description": why,
        }


def _parameter_rows(records: TypeRecords, fit: Fit) -> Iterator[dict[str, Any]]:
    for name, (estimate, lower, upper) in fit.bounds(records.settings.hazard.confidence).items():
        if name != "location" or estimate > 0 or name in fit.at_limit:
            label = f"factor:{name}" if name in fit.factors else name
            yield {**_names(records, fit), "parameter": label, "estimate": estimate, "lower": lower, "upper": upper}


def _curve(records: TypeRecords, fit: Fit) -> pd.DataFrame:
    first, last = _covered(records)
    step = age_step(last) if records.unit == "unit" else 1.0
    ages = step * np.arange(1, np.ceil(max(last + 30, 80) if step == 1 else 1.5 * last / step) + 1)
    with np.errstate(invalid="ignore"):
        lower, upper = fit.band(ages, records.settings.hazard.confidence)
        columns = {
            "failures_per_km_year": fit.model.hazard(ages),
            "lower": lower,
            "upper": upper,
            "reliability": fit.model.reliability(ages),
            "aging_ratio": np.array([aging_ratio(fit.model, age) for age in ages]),
        }
    frame = pd.DataFrame(
        {**_names(records, fit), "age_years": ages, **columns, "is_covered": (ages >= first) & (ages <= last)}
    )
    return frame[(np.abs(list(columns.values())) < _LARGEST).all(axis=0)]


def _statistics(records: TypeRecords, fit: Fit) -> dict[str, Any]:
    return {
        **_names(records, fit),
        **{f"{name}_years": value for name, value in vars(life_statistics(fit.model)).items()},
    }


def _observed(records: TypeRecords, fit: Fit) -> pd.DataFrame:
    data = records.data
    width = age_step(data.oldest) * (5 if data.oldest / age_step(data.oldest) > 30 else 2)
    fine = np.linspace(
        0, np.ceil(data.oldest / width + 1e-9) * width, int(np.ceil(data.oldest / width + 1e-9)) * 20 + 1
    )
    edges = fine[::20]
    weights = np.exp(data.design @ np.log([fit.factors.get(name, 1.0) for name in data.factor_names]))
    expected = data.exposure_by_age(fine, weights) * np.diff(fit.model.cumulative(fine)) / np.diff(fine)
    ages, counts = data.failure_ages(fit.model)
    rows = pd.DataFrame(
        {
            "cable_type": records.name,
            "from_age_years": edges[:-1],
            "to_age_years": edges[1:],
            "km_years": data.exposure_by_age(edges),
            "observed_failures": np.histogram(ages, edges, weights=counts)[0],
            "expected_failures": expected.reshape(-1, 20).sum(axis=1),
        }
    )
    rows = rows[rows["km_years"] > 1e-9 * data.exposure]
    lower, upper = poisson_bounds(rows["observed_failures"].to_numpy(), records.settings.hazard.confidence)
    amounts = {
        "observed_rate": rows["observed_failures"],
        "fitted_rate": rows["expected_failures"],
        "lower": lower,
        "upper": upper,
    }
    return rows.assign(**{name: amount / rows["km_years"] for name, amount in amounts.items()})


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
    stock = store.frame(sql_file("life/type_stock"), cable_type=records.name, factors=records.settings.hazard.factors)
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
        choice, (_, (early, late)) = records[name].settings.hazard, _rates_at_ends(records[name], fit)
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
