"""The stage for utilities that know only yearly totals."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.study import generator_for
from cable_pipeline.hazards.fit import NotEstimable
from cable_pipeline.hazards.yearly_totals import TotalsFit, TotalsSample, Vintages, fit_yearly_totals
from cable_pipeline.settings import Settings
from cable_pipeline.settings.models import YearlyTotals
from cable_pipeline.tables.thin_data import TOTALS_BACKTEST, TOTALS_FORECAST, TOTALS_PARAMETERS, TOTALS_SCHEDULE
from cable_pipeline.warehouse.store import Store, sql_file

_TABLE_OF = {
    "forecast": TOTALS_FORECAST,
    "parameters": TOTALS_PARAMETERS,
    "schedule": TOTALS_SCHEDULE,
    "backtest": TOTALS_BACKTEST,
}
TABLES = tuple(_TABLE_OF.values())
_BACKTEST_COLUMNS = [column.name for column in TOTALS_BACKTEST.columns]
_LEAST_BACKTEST_YEARS, _MOST_BACKTESTS = 5, 12


class _Modelled(NamedTuple):
    """One type's rows of each table."""

    parameters: pd.DataFrame
    forecast: pd.DataFrame
    schedule: pd.DataFrame
    backtest: pd.DataFrame


def model_yearly_totals(store: Store, settings: Settings) -> list[Finding]:
    modelled, findings = {}, []
    recorded = store.frame(sql_file("thin_data/recorded_years"), stated_start=settings.study.records_start)
    for name, counts in recorded.groupby("cable_type"):
        stock = store.frame(sql_file("thin_data/type_vintages"), cable_type=name)
        if stock.empty:
            continue
        vintages = Vintages(stock["year"].to_numpy(), stock["length_km"].to_numpy(), stock["removed_km"].to_numpy())
        choice, generator = settings.for_type(name).yearly_totals, generator_for(settings, "totals", name)
        try:
            modelled[name] = _model(vintages, counts.set_index("year")["failures"], choice, generator)
        except NotEstimable as error:
            findings.append(Finding("totals_are_identified", f"{name}: no yearly-totals model, as {error}."))
        else:
            findings += _doubts(name, modelled[name], choice)
    store.write_all(
        {
            table: [getattr(rows, part).assign(cable_type=name) for name, rows in modelled.items()]
            for part, table in _TABLE_OF.items()
        }
    )
    return findings


def _model(vintages: Vintages, observed: pd.Series, choice: YearlyTotals, generator: np.random.Generator) -> _Modelled:
    fit = _fit(vintages, observed, choice)
    sample, last = fit.sample(generator), int(observed.index.max())
    ahead = range(last + 1, last + 1 + choice.years)
    target = np.ceil(fit.expected(last)) if choice.target_failures is None else choice.target_failures
    return _Modelled(
        parameters=pd.DataFrame({"parameter": name, **found._asdict()} for name, found in fit.parameters().items()),
        forecast=_forecasts(fit, sample, observed, ahead),
        schedule=_schedule(sample, ahead, target, choice.confidence),
        backtest=pd.DataFrame(_backtest(vintages, observed, choice, generator), columns=_BACKTEST_COLUMNS),
    )


def _forecasts(fit: TotalsFit, sample: TotalsSample, observed: pd.Series, ahead: range) -> pd.DataFrame:
    return pd.DataFrame(
        {
            **_forecast(fit, sample, year),
            "observed_failures": observed.get(year),
            **{f"level_{level}": sample.quantile(level / 100, year) for level in (50, 75, 95)},
        }
        for year in (*observed.index, *ahead)
    )


def _schedule(sample: TotalsSample, ahead: range, target: float, confidence: float) -> pd.DataFrame:
    return pd.DataFrame(
        {"year": year, "replace_km": step.length, "target_failures": target, "chance": step.chance}
        for year, step in zip(ahead, sample.replacement_schedule(ahead, target, confidence), strict=True)
    )


def _doubts(name: str, rows: _Modelled, choice: YearlyTotals) -> Iterator[Finding]:
    if vague := rows.parameters.loc[~rows.parameters["is_identified"], "parameter"].tolist():
        yield Finding(
            "totals_are_identified",
            f"{name}: the yearly counts cannot tell {listed(vague)} apart. "
            "The forecast's bands allow for that; do not quote the parameters.",
        )
    if short := rows.schedule.loc[rows.schedule["chance"] < choice.confidence, "year"].tolist():
        yield Finding(
            "totals_are_identified",
            f"{name}: even replacing all the old cable does not hold the target in {listed(short)}.",
        )
    tried = len(rows.backtest)
    if (missed := tried - rows.backtest["is_within_band"].sum()) > max(1, tried / 5):
        yield Finding("totals_met_backtest", f"{name}: {missed} of {tried} backtest counts lie outside the 95% band.")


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
    return {
        "year": year,
        "expected_failures": fit.expected(year),
        "lower": sample.quantile(0.025, year),
        "upper": sample.quantile(0.975, year),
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
