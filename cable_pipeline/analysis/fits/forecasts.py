"""Each segment's risk, and the yearly forecast of failures."""

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.fitted_hazards import load_fitted
from cable_pipeline.analysis.fits.stock import load_stock
from cable_pipeline.analysis.study import first_year, generator_for
from cable_pipeline.hazards.forecast import expected_failures, simulate_totals
from cable_pipeline.settings import Settings
from cable_pipeline.tables.fits import FORECAST, SEGMENT_RISK
from cable_pipeline.warehouse.store import Store, sql_file

SIMULATED_TOTALS = 2000


def band(totals: np.ndarray, confidence: float) -> dict[str, np.ndarray]:
    lower, upper = np.quantile(totals, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0, method="nearest")
    return {"lower": lower, "upper": upper}


def forecast_failures(store: Store, settings: Settings) -> list[Finding]:
    edges = np.arange(settings.forecast.years + 1.0)
    years = first_year(store) + np.arange(settings.forecast.years)
    other = dict(store.execute(sql_file("fits/other_failures")))
    risks, forecasts, simulated = [], [], []
    for name, fitted in load_fitted(store).items():
        in_service = load_stock(store, name, settings.for_type(name))
        keys, stock = in_service.keys, in_service.stock
        if not len(keys):
            continue
        yearly = expected_failures(fitted.hazard, stock, np.arange(6.0))
        risks.append(
            pd.DataFrame(
                {"segment_key": keys, "expected_failures_1y": yearly[0], "expected_failures_5y": yearly.sum(axis=0)}
            )
        )
        means, totals = simulate_totals(
            fitted.hazard, stock, edges, generator_for(settings, "forecast", name), SIMULATED_TOTALS
        )
        simulated.append(totals)
        forecasts.append(
            pd.DataFrame(
                {
                    "cable_type": name,
                    "year": years,
                    "expected_failures": means,
                    **band(totals, settings.hazard.confidence),
                    "other_failures": other.get(name, 0.0),
                }
            )
        )
    if not forecasts:
        store.write_all({SEGMENT_RISK: [], FORECAST: []})
        return []
    store.build(SEGMENT_RISK, sql_file("fits/segment_risk"), risk=pd.concat(risks))
    aging, flat = np.sum([part["expected_failures"] for part in forecasts], axis=0), sum(other.values())
    whole = pd.DataFrame(
        {
            "year": years,
            "expected_failures": aging,
            **band(np.sum(simulated, axis=0), settings.hazard.confidence),
            "other_failures": flat,
        }
    )
    store.write(FORECAST, [*forecasts, whole])
    if not flat:
        return []
    when = (
        "already exceed"
        if aging[0] > flat
        else f"overtake in {years[np.argmax(aging > flat)]}"
        if aging.max() > flat
        else f"stay until {years[-1]} below"
    )
    return [
        Finding(
            "aging_against_other_causes",
            f"Without renewal, aging failures {when} the {flat:,.1f} a year from other causes.",
            "note",
        )
    ]
