"""Each segment's risk, and the yearly forecast of failures."""

import functools
import operator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.analysis.experts import condition_model
from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.fitted_hazards import Fitted, load_learned
from cable_pipeline.analysis.fits.stock import TypeStock, kind_places, load_stock
from cable_pipeline.analysis.fits.units import Units, load_units
from cable_pipeline.analysis.study import first_year, generator_for
from cable_pipeline.hazards.draws import draw_hazards
from cable_pipeline.hazards.forecast import HeldResults, Stock, expected_failures, simulate_totals
from cable_pipeline.policies.age_tables import AgeTables
from cable_pipeline.policies.model import ConditionModel
from cable_pipeline.policies.unit_lives import first_failures, renewals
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


@dataclass(frozen=True)
class _Tested:
    """The segments with a result that still holds."""

    rows: np.ndarray
    stock: Stock
    held: HeldResults

    def added(self, fitted: Fitted, edges: np.ndarray) -> np.ndarray:
        """What the results add to their failures, by interval and segment."""
        hazard, stock = fitted.hazard, self.stock
        return expected_failures(hazard, stock, edges, held=self.held) - expected_failures(hazard, stock, edges)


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
    risks, totals = [], {}
    for name, fitted in load_learned(store).items():
        own = settings.for_type(name)
        in_service = load_stock(store, name, own)
        if len(in_service.keys):
            tested = _tested(condition_model(name, own, fitted.hazard, fitted.lessons), in_service)
            risks.append(_risk(fitted, in_service, tested))
            added = tested.added(fitted, edges).sum(axis=1) if tested else 0.0
            totals[name] = simulate(name, fitted, in_service.stock, edges, settings, added)
    if risks:
        store.build(SEGMENT_RISK, sql_file("fits/segment_risk"), risk=pd.concat(risks))
    else:
        store.write(SEGMENT_RISK, [])
    return totals


def _tested(model: ConditionModel, in_service: TypeStock) -> _Tested | None:
    """Each result has the ratio, and holds for the whole periods, that the policy gives it."""
    conventions, column = model.conventions, in_service.columns
    rows = np.flatnonzero(column["insulation"] >= 0)
    rows = rows[conventions.periods_left(column["years_since_test"][rows]) > 0]
    if not len(rows):
        return None
    stock = Stock(**{name: values[rows] for name, values in vars(in_service.stock).items()})
    since = column["years_since_test"][rows]
    age = conventions.periods(np.minimum(stock.age, conventions.oldest_age_years or np.inf))
    tables = AgeTables([model], age.max() + 1)
    ratio = tables.ratio_after(
        kind_places(column["test_kind"][rows], model),
        column["insulation"][rows],
        stock.stressor_group,
        tables.column_at(age - conventions.periods(since)),
    )
    return _Tested(rows, stock, HeldResults(ratio, conventions.periods_left(since) * conventions.period_years))


def _risk(fitted: Fitted, in_service: TypeStock, tested: _Tested | None) -> pd.DataFrame:
    edges = np.arange(6.0)
    yearly = expected_failures(fitted.hazard, in_service.stock, edges)
    if tested:
        yearly[:, tested.rows] += tested.added(fitted, edges)
    return pd.DataFrame(
        {"segment_key": in_service.keys, "expected_failures_1y": yearly[0], "expected_failures_5y": yearly.sum(axis=0)}
    )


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
