"""The stage for utilities that know only yearly totals."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.study import generator_for
from cable_pipeline.hazards.fit import NotEstimable
from cable_pipeline.hazards.yearly_totals import TotalsFit, TotalsSample, Vintages, fit_yearly_totals
from cable_pipeline.settings import Settings, TypeSettings
from cable_pipeline.settings.decisions import Costs
from cable_pipeline.settings.models import YearlyTotals
from cable_pipeline.tables.thin_data import (
    LEVELS,
    TOTALS_BACKTEST,
    TOTALS_FORECAST,
    TOTALS_OPTIONS,
    TOTALS_PARAMETERS,
    TOTALS_SCHEDULE,
)
from cable_pipeline.warehouse.store import Store, sql_file

_TABLE_OF = {
    "forecast": TOTALS_FORECAST,
    "parameters": TOTALS_PARAMETERS,
    "schedule": TOTALS_SCHEDULE,
    "options": TOTALS_OPTIONS,
    "backtest": TOTALS_BACKTEST,
}
TABLES = tuple(_TABLE_OF.values())
_BACKTEST_COLUMNS = [column.name for column in TOTALS_BACKTEST.columns]
_LEAST_BACKTEST_YEARS, _MOST_BACKTESTS = 5, 12


class _Type(NamedTuple):
    """All that is known of one cable type."""

    name: str
    vintages: Vintages
    observed: pd.Series  # failures by year
    settings: TypeSettings
    has_segments: bool  # the register lists it, so the work plan covers it

    @property
    def follows_schedule(self) -> bool:
        """A type gets one advice. That is its least-cost policy, unless a target is stated and no plan covers it."""
        return self.settings.yearly_totals.target_failures is not None and not self.has_segments


class _Modelled(NamedTuple):
    """One type's fit, and its rows of each table."""

    fit: TotalsFit
    parameters: pd.DataFrame
    forecast: pd.DataFrame
    schedule: pd.DataFrame
    options: pd.DataFrame
    backtest: pd.DataFrame


def model_yearly_totals(store: Store, settings: Settings) -> list[Finding]:
    modelled, findings = {}, []
    for own in _types(store, settings):
        try:
            modelled[own.name] = _model(own, generator_for(settings, "totals", own.name))
        except NotEstimable as error:
            findings.append(Finding("totals_are_identified", f"Type {own.name}: no yearly-totals model, as {error}."))
        else:
            findings += _doubts(own, modelled[own.name])
    store.write_all(
        {
            table: [getattr(rows, part).assign(cable_type=name) for name, rows in modelled.items()]
            for part, table in _TABLE_OF.items()
        }
    )
    return findings


def _types(store: Store, settings: Settings) -> Iterator[_Type]:
    """Those with both yearly counts and vintages."""
    recorded = store.frame(sql_file("thin_data/recorded_years"), stated_start=settings.study.records_start)
    for name, counts in recorded.groupby("cable_type"):
        stock = store.frame(sql_file("thin_data/type_vintages"), cable_type=name)
        if len(stock):
            yield _Type(
                name,
                Vintages(stock["year"].to_numpy(), stock["length_km"].to_numpy(), stock["removed_km"].to_numpy()),
                counts.set_index("year")["failures"],
                settings.for_type(name),
                store.value(sql_file("thin_data/has_segments"), cable_type=name),
            )


def _model(own: _Type, generator: np.random.Generator) -> _Modelled:
    choice = own.settings.yearly_totals
    fit = _fit(own.vintages, own.observed, choice)
    sample, last = fit.sample(generator), int(own.observed.index.max())
    ahead = range(last + 1, last + 1 + choice.years)
    target = np.ceil(fit.expected(last)) if choice.target_failures is None else choice.target_failures
    schedules = {
        confidence: _schedule(sample, ahead, target, confidence, own.settings.costs)
        for confidence in sorted({*(level / 100 for level in LEVELS), choice.confidence})
    }
    return _Modelled(
        fit,
        parameters=pd.DataFrame({"parameter": name, **found._asdict()} for name, found in fit.parameters().items()),
        forecast=_forecasts(fit, sample, own.observed, ahead),
        schedule=schedules[choice.confidence].drop(columns="confidence").assign(is_advice=own.follows_schedule),
        options=pd.concat(schedules.values()),
        backtest=pd.DataFrame(_backtest(own.vintages, own.observed, choice, generator), columns=_BACKTEST_COLUMNS),
    )


def _forecasts(fit: TotalsFit, sample: TotalsSample, observed: pd.Series, ahead: range) -> pd.DataFrame:
    return pd.DataFrame(
        {
            **_forecast(fit, sample, year),
            "observed_failures": observed.get(year),
            **{f"level_{level}": sample.quantile(level / 100, year) for level in LEVELS},
        }
        for year in (*observed.index, *ahead)
    )


def _schedule(sample: TotalsSample, ahead: range, target: float, confidence: float, costs: Costs) -> pd.DataFrame:
    rows, replaced = [], {}
    for year, step in zip(ahead, sample.replacement_schedule(ahead, target, confidence), strict=True):
        replaced[year], cost = step.length, step.length * costs.replace_per_km
        rows.append(
            {
                "confidence": confidence,
                "year": year,
                "replace_km": step.length,
                "target_failures": target,
                "chance": step.chance,
                "failures_avoided": sample.avoided(year, replaced),
                "cost": cost,
                "present_cost": cost / (1 + costs.discount_rate) ** (year - ahead.start),
            }
        )
    return pd.DataFrame(rows)


def _doubts(own: _Type, rows: _Modelled) -> Iterator[Finding]:
    name, choice = own.name, own.settings.yearly_totals
    if vague := rows.parameters.loc[~rows.parameters["is_identified"], "parameter"].tolist():
        yield Finding(
            "totals_are_identified",
            f"Type {name}: the yearly counts cannot tell {listed(vague)} apart. "
            "The forecast's bands allow for that; do not quote the parameters.",
        )
    if drift := rows.fit.drift:
        yield Finding(
            "totals_are_identified",
            f"Type {name}: the yearly counts drift in a way that aging does not explain, so the forecast leans on "
            f"about the last {1 / (1 - drift.memory):.0f} years. If cable was removed, give removed_length in the "
            "vintages.",
            "note",
        )
    if short := rows.schedule.loc[rows.schedule["chance"] < choice.confidence, "year"].tolist():
        yield Finding(
            "totals_are_identified",
            f"Type {name}: even replacing all the old cable does not hold the target in {listed(short)}. "
            "Raise yearly_totals.target_failures, or lower its confidence.",
            "warning" if own.follows_schedule else "note",
        )
    if choice.target_failures is not None and own.has_segments:
        yield Finding(
            "totals_are_identified",
            f"Type {name}: the register lists its segments, so its advice is the work plan. The schedule for "
            "yearly_totals.target_failures is only a comparison.",
            "note",
        )
    tried = len(rows.backtest)
    if (missed := tried - rows.backtest["is_within_band"].sum()) > max(1, tried / 5):
        yield Finding(
            "totals_met_backtest",
            f"Type {name}: {missed} of {tried} backtest counts lie outside the 95% band. Take its bands as too narrow.",
        )


def _fit(vintages: Vintages, observed: pd.Series, choice: YearlyTotals) -> TotalsFit:
    return fit_yearly_totals(
        vintages,
        observed.index,
        observed,
        quiet_years=choice.quiet_years,
        growth=choice.growth,
        length_exponent=choice.length_exponent,
    )


def _forecast(fit: TotalsFit, sample: TotalsSample, year: int) -> dict[str, Any]:
    """Counts are whole, so a band of 0 to 0 is widened to hold an expectation of a small fraction."""
    expected = fit.expected(year)
    return {
        "year": year,
        "expected_failures": expected,
        "lower": min(sample.quantile(0.025, year), math.floor(expected)),
        "upper": max(sample.quantile(0.975, year), math.ceil(expected)),
    }


def _backtest(
    vintages: Vintages, observed: pd.Series, choice: YearlyTotals, generator: np.random.Generator
) -> Iterator[dict[str, Any]]:
    for last in observed.index[_LEAST_BACKTEST_YEARS - 1 : -1][-_MOST_BACKTESTS:]:
        try:
            fit = _fit(vintages, observed.loc[:last], choice)
        except NotEstimable:
            continue
        sample = fit.sample(generator)
        for ahead in (ahead for ahead in (1, 3) if last + ahead in observed.index):
            row, count = _forecast(fit, sample, last + ahead), observed[last + ahead]
            yield {
                **row,
                "years_ahead": ahead,
                "observed_failures": count,
                "is_within_band": row["lower"] <= count <= row["upper"],
            }
