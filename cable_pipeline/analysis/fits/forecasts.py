"""Each segment's risk, and the yearly forecast of failures."""

import functools
import operator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.fitted_hazards import Fitted, load_fitted
from cable_pipeline.analysis.fits.stock import TypeStock, load_stock
from cable_pipeline.analysis.study import first_year, generator_for
from cable_pipeline.hazards.draws import draw_hazards
from cable_pipeline.hazards.forecast import Stock, expected_failures, simulate_totals
from cable_pipeline.settings import Settings
from cable_pipeline.tables.fits import FORECAST, SEGMENT_RISK
from cable_pipeline.warehouse.store import Store, sql_file

_SIMULATED_TOTALS = 2000


@dataclass(frozen=True)
class Totals:
    """A stock's failures in each interval: those expected, and a row of counts for each draw."""

    expected: np.ndarray
    drawn: np.ndarray

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(self.expected + other.expected, self.drawn + other.drawn)

    def cumulative(self) -> "Totals":
        return Totals(np.cumsum(self.expected), np.cumsum(self.drawn, axis=1))

    def band(self, confidence: float) -> dict[str, np.ndarray]:
        """Counts are whole, so a band on a very small mean is widened to hold it."""
        tails = [(1 - confidence) / 2, (1 + confidence) / 2]
        lower, upper = np.quantile(self.drawn, tails, axis=0, method="nearest")
        return {"lower": np.minimum(lower, np.floor(self.expected)), "upper": np.maximum(upper, np.ceil(self.expected))}


def simulate(name: str, fitted: Fitted, stock: Stock, edges: np.ndarray, settings: Settings) -> Totals:
    """All types share each draw's calendar years, and how far it extrapolates."""
    generator = generator_for(settings, "forecast", name)
    extrapolation = generator_for(settings, "extrapolation").random(_SIMULATED_TOTALS)
    draws = draw_hazards(fitted.hazard, generator, _SIMULATED_TOTALS, extrapolation)
    year = ((edges[1:] + edges[:-1]) / 2).astype(int)
    year_factors = np.ones((1, len(year)))
    if fitted.year_effects:
        horizon = max(settings.forecast.years, int(settings.forecast.backtest_years) + 2)
        year_factors = fitted.year_effects.draw(generator_for(settings, "years"), _SIMULATED_TOTALS, horizon)[:, year]
    return Totals(*simulate_totals(draws, stock, edges, generator, year_factors))


def forecast_failures(store: Store, settings: Settings) -> list[Finding]:
    edges = np.arange(settings.forecast.years + 1.0)
    risks, totals = [], {}
    for name, fitted in load_fitted(store).items():
        in_service = load_stock(store, name, settings.for_type(name))
        if len(in_service.keys):
            risks.append(_risk(fitted, in_service))
            totals[name] = simulate(name, fitted, in_service.stock, edges, settings)
    if not totals:
        store.write_all({SEGMENT_RISK: [], FORECAST: []})
        return []
    store.build(SEGMENT_RISK, sql_file("fits/segment_risk"), risk=pd.concat(risks))
    years, confidence = first_year(store) + np.arange(settings.forecast.years), settings.hazard.confidence
    other = dict(store.execute(sql_file("fits/other_failures")))
    whole = functools.reduce(operator.add, totals.values())
    by_type = [
        _rows(own, years, confidence, other.get(name, 0.0)).assign(cable_type=name) for name, own in totals.items()
    ]
    store.write(FORECAST, [*by_type, _rows(whole, years, confidence, sum(other.values()))])
    return _against_other_causes(whole.expected, sum(other.values()), years)


def _risk(fitted: Fitted, in_service: TypeStock) -> pd.DataFrame:
    yearly = expected_failures(fitted.hazard, in_service.stock, np.arange(6.0))
    return pd.DataFrame(
        {"segment_key": in_service.keys, "expected_failures_1y": yearly[0], "expected_failures_5y": yearly.sum(axis=0)}
    )


def _rows(totals: Totals, years: np.ndarray, confidence: float, other_failures: float) -> pd.DataFrame:
    so_far = totals.cumulative()
    return pd.DataFrame(
        {
            "year": years,
            "expected_failures": totals.expected,
            **totals.band(confidence),
            "other_failures": other_failures,
            "cumulative_failures": so_far.expected,
            **{f"cumulative_{end}": bound for end, bound in so_far.band(confidence).items()},
        }
    )


def _against_other_causes(aging: np.ndarray, flat: float, years: np.ndarray) -> list[Finding]:
    if not flat:
        return []
    if aging[0] > flat:
        when = "already exceed"
    else:
        when = (
            f"overtake in {years[np.argmax(aging > flat)]}" if aging.max() > flat else f"stay until {years[-1]} below"
        )
    message = f"Without renewal, aging failures {when} the {flat:,.1f} a year from other causes."
    return [Finding("aging_against_other_causes", message, "note")]
