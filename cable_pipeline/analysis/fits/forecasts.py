"""Each segment's risk, and the yearly forecast of failures."""

import functools
import operator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from cable_pipeline.analysis.experts import condition_model
from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.fitted_hazards import Fitted, load_learned
from cable_pipeline.analysis.fits.stock import TypeStock, load_stock
from cable_pipeline.analysis.fits.units import Units, load_units
from cable_pipeline.analysis.study import first_year, generator_for
from cable_pipeline.hazards.cable import CableHazard
from cable_pipeline.hazards.draws import draw_hazards
from cable_pipeline.hazards.forecast import HeldResults, Stock, expected_failures, simulate_totals
from cable_pipeline.policies.age_tables import AgeTables
from cable_pipeline.policies.unit_lives import first_failures, renewals
from cable_pipeline.settings import Settings, TypeSettings
from cable_pipeline.tables.fits import FORECAST, SEGMENT_RISK
from cable_pipeline.tables.records import STOCK
from cable_pipeline.warehouse.store import Store, sql_file

_SIMULATED_TOTALS = 2000
_RISK_YEARS = 5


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


def simulate(
    name: str, fitted: Fitted, stock: Stock, edges: np.ndarray, settings: Settings, added: np.ndarray | float = 0.0
) -> Totals:
    """All types share each draw's calendar years, and how far it extrapolates."""
    generator = generator_for(settings, "forecast", name)
    extrapolation = generator_for(settings, "extrapolation").random(_SIMULATED_TOTALS)
    draws = draw_hazards(fitted.hazard, generator, _SIMULATED_TOTALS, extrapolation)
    year = ((edges[1:] + edges[:-1]) / 2).astype(int)
    year_factors = np.ones((1, len(year)))
    if fitted.year_effects:
        horizon = max(settings.forecast.years, int(settings.forecast.backtest_years) + 2)
        year_factors = fitted.year_effects.draw(generator_for(settings, "years"), _SIMULATED_TOTALS, horizon)[:, year]
    return Totals(*simulate_totals(draws, stock, edges, generator, year_factors, added))


def forecast_failures(store: Store, settings: Settings) -> list[Finding]:
    years, confidence = first_year(store) + np.arange(settings.forecast.years), settings.hazard.confidence
    edges, other = np.arange(len(years) + 1.0), dict(store.execute(sql_file("fits/other_failures")))
    cable = _forecast_cable(store, settings, edges)
    rows = [_rows(own, years, confidence, other.get(name, 0.0)).assign(cable_type=name) for name, own in cable.items()]
    of_units, first = {}, {}
    for units in (own for own in load_units(store) if own.counts.sum()):
        of_units[units.name] = _simulate_units(units, edges, settings)
        first[units.name] = np.diff(first_failures(units.fit.model, units.ages, units.counts, edges))
        own = _rows(of_units[units.name], years, confidence, 0.0)
        rows.append(own.assign(cable_type=units.name, first_failures=first[units.name]))
    if not rows:
        store.write(FORECAST, [])
        return []
    whole, flat = functools.reduce(operator.add, (cable or of_units).values()), sum(other.values())
    rows.append(_rows(whole, years, confidence, flat).assign(first_failures=np.nan if cable else sum(first.values())))
    store.write(FORECAST, rows)
    return _against_other_causes(whole.expected, flat, years)


def _forecast_cable(store: Store, settings: Settings, edges: np.ndarray) -> dict[str, Totals]:
    """Write each segment's risk, and give each type's totals."""
    size, totals, years = store.count(STOCK), {}, len(edges) - 1
    next_year, next_years, has_hazard = np.zeros(size), np.zeros(size), np.zeros(size, bool)
    for name, fitted in load_learned(store).items():
        own = settings.for_type(name)
        in_service = load_stock(store, name, own)
        if len(rows := in_service.rows):
            added = _added_by_tests(name, own, fitted, in_service, max(years, _RISK_YEARS))
            next_year[rows], next_years[rows] = _risk(fitted.hazard, in_service, added)
            has_hazard[rows] = True
            totals[name] = simulate(name, fitted, in_service.stock, edges, settings, added[:years].sum(axis=1))
    risk = pa.table({"expected_failures_1y": next_year, "expected_failures_5y": next_years, "has_hazard": has_hazard})
    store.build(SEGMENT_RISK, sql_file("fits/segment_risk"), risk=risk)
    return totals


def _added_by_tests(name: str, settings: TypeSettings, fitted: Fitted, in_service: TypeStock, years: int) -> np.ndarray:
    """What the results that still hold add to the failures, by year and tested segment.

    Each result has the ratio, and holds for the whole periods, that the policy gives it.
    """
    tested, edges = in_service.insulation, np.arange(years + 1.0)
    if not len(tested.rows):
        return np.zeros((years, 0))
    model = condition_model(name, settings, fitted.hazard, fitted.lessons)
    stock = in_service.stock[tested.rows]
    conventions = model.conventions
    age = conventions.periods(np.minimum(stock.age, conventions.oldest_age_years or np.inf))
    tables = AgeTables([model], age.max() + 1)
    age_at_test = tables.column_at(age - conventions.periods(tested.years_since))
    ratio = tables.ratio_after(in_service.test_kinds, tested.outcome, stock.stressor_group, age_at_test)
    held = HeldResults(ratio, conventions.periods_left(tested.years_since) * conventions.period_years)
    return expected_failures(fitted.hazard, stock, edges, held=held) - expected_failures(fitted.hazard, stock, edges)


def _risk(hazard: CableHazard, in_service: TypeStock, added: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By segment, the failures of the next year and of the next five."""
    edges = np.arange(_RISK_YEARS + 1.0) if hazard.history.shifts_hazard else np.array([0.0, 1, _RISK_YEARS])
    failures = expected_failures(hazard, in_service.stock, edges)
    next_year, next_years, tested = failures[0], failures.sum(axis=0), in_service.insulation.rows
    next_year[tested] += added[0]
    next_years[tested] += added[:_RISK_YEARS].sum(axis=0)
    return next_year, next_years


def _simulate_units(units: Units, edges: np.ndarray, settings: Settings) -> Totals:
    """Counts are Poisson, which makes the band too wide where a large share of the units fails in one year."""
    expected, *drawn = (
        np.maximum(np.diff(renewals(model, units.ages, units.counts, edges)), 0)
        for model in (units.fit.model, *units.drawn_models(settings))
    )
    means = np.resize(drawn, (_SIMULATED_TOTALS, len(expected)))
    return Totals(expected, generator_for(settings, "forecast", units.name).poisson(np.minimum(means, 1e12)))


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
