"""The tables that describe each fit: its score, parameters, curve and life, and the rates observed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import plain
from cable_pipeline.analysis.fits.selection import TypeFits, age_step
from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.hazards.fit import Fit
from cable_pipeline.hazards.statistics import aging_ratio, life_statistics, poisson_bounds
from cable_pipeline.tables import fits as described
from cable_pipeline.tables.description import Table

_LARGEST = 1e300
BASIS = {
    "borrowed": "too few failures, so its aging is borrowed from other types",
    "borrowed_shape": "shape borrowed from another type",
    "engineering_prior": "rests on the engineering prior",
    "constant_rate": "too few failures to see aging",
    "no_failures": "no failures yet",
    "stated": "as stated in cable.toml",
}


def fit_tables(records: dict[str, TypeRecords], fits: dict[str, TypeFits]) -> dict[Table, Any]:
    every = [(records[name], fit) for name, own in fits.items() for fit in own.fits]
    return {
        described.HAZARD_FITS: [row for name, own in fits.items() for row in _fit_rows(records[name], own)],
        described.HAZARD_PARAMETERS: [row for own, fit in every for row in _parameter_rows(own, fit)],
        described.HAZARD_CURVES: [_curve(own, fit) for own, fit in every],
        described.LIFE_STATISTICS: [_statistics(own, fit) for own, fit in every],
        described.OBSERVED_RATES: [
            _observed(records[name], own.selected)
            for name, own in fits.items()
            if own.selected and records[name].data.exposure
        ],
    }


def _names(records: TypeRecords, fit: Fit) -> dict[str, str]:
    return {"cable_type": records.name, "model": fit.model.name, "method": fit.method}


def _covered(records: TypeRecords) -> tuple[float, float]:
    return records.data.covered_ages() if records.data.exposure else (0.0, 0.0)


def ages_to_quote(covered: tuple[float, float], *, is_fitted: bool) -> np.ndarray:
    """Two ages that sum up a hazard."""
    first, last = covered
    step = age_step(last)
    if not (is_fitted and last):
        return np.array([10.0, 50.0])
    return np.round(np.array([first + (last - first) / 10, last]) / step).clip(1) * step


def rates_at_ends(records: TypeRecords, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    ages = ages_to_quote(_covered(records), is_fitted=fit.method not in ("stated", "prior"))
    return ages, fit.model.hazard(ages)


def rates_in_words(ages: np.ndarray, rates: np.ndarray, unit: str) -> str:
    (young, old), (early, late) = ages, rates
    if abs(late - early) <= 0.05 * early:
        return f"a steady {plain(early)} failures per {unit}-year"
    trend = "rising" if late > early else "falling"
    return f"{plain(early)} failures per {unit}-year at age {young:g}, {trend} to {plain(late)} at {old:g}"


def _in_words(records: TypeRecords, fit: Fit) -> str:
    basis = BASIS.get(fit.status, fit.model.name.replace("_", " "))
    return f"{rates_in_words(*rates_at_ends(records, fit), records.unit)} ({basis})"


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
            "description": _in_words(records, fit),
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
