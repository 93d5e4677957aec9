"""The stage for utilities that know only yearly totals."""

from collections.abc import Iterator
from typing import Any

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

TABLES = (TOTALS_FORECAST, TOTALS_PARAMETERS, TOTALS_SCHEDULE, TOTALS_BACKTEST)
_LEAST_BACKTEST_YEARS, _MOST_BACKTESTS = 5, 12


def model_yearly_totals(store: Store, settings: Settings) -> list[Finding]:
    tables: dict[Any, list[dict[str, Any]]] = {table: [] for table in TABLES}
    findings = []
    recorded = store.frame(sql_file("thin_data/recorded_years"), stated_start=settings.study.records_start)
    for name, counts in recorded.groupby("cable_type"):
        stock = store.frame(sql_file("thin_data/type_vintages"), cable_type=name)
        if stock.empty:
            continue
        vintages, choice = (
            Vintages(*(stock[column].to_numpy() for column in stock)),
            settings.for_type(name).yearly_totals,
        )
        observed = counts.set_index("year")["failures"]
        try:
            fit = _fit(vintages, observed, choice)
        except NotEstimable as error:
            findings.append(Finding("totals_are_identified", f"{name}: no yearly-totals model, as {error}."))
            continue
        generator = generator_for(settings, "totals", name)
        sample, last = fit.sample(generator), int(observed.index.max())
        ahead = range(last + 1, last + 1 + choice.years)
        target = np.ceil(fit.expected(last)) if choice.target_failures is None else choice.target_failures
        schedule = sample.replacement_schedule(ahead, target, choice.confidence)
        backtest = list(_backtest(vintages, observed, choice, generator))
        rows = {
            TOTALS_PARAMETERS: [
                dict(zip(("parameter", "estimate", "lower", "upper", "is_identified"), (key, *values), strict=True))
                for key, values in fit.parameters().items()
            ],
            TOTALS_FORECAST: [
                {
                    **_forecast(fit, sample, year),
                    "observed_failures": observed.get(year),
                    **{f"level_{level}": sample.quantile(level / 100, year) for level in (50, 75, 95)},
                }
                for year in (*observed.index, *ahead)
            ],
            TOTALS_SCHEDULE: [
                {"year": year, "replace_km": km, "target_failures": target, "chance": chance}
                for year, (km, chance) in zip(ahead, schedule, strict=True)
            ],
            TOTALS_BACKTEST: backtest,
        }
        for table, entries in rows.items():
            tables[table] += [{"cable_type": name, **entry} for entry in entries]
        if vague := [key for key, values in fit.parameters().items() if not values[-1]]:
            findings.append(
                Finding(
                    "totals_are_identified",
                    f"{name}: the yearly counts cannot tell {listed(vague)} apart. "
                    "The forecast's bands allow for that; do not quote the parameters.",
                )
            )
        if short := [year for year, (_, chance) in zip(ahead, schedule, strict=True) if chance < choice.confidence]:
            findings.append(
                Finding(
                    "totals_are_identified",
                    f"{name}: even replacing all the old cable does not hold the target in {listed(short)}.",
                )
            )
        if (missed := sum(not row["is_within_band"] for row in backtest)) > max(1, len(backtest) / 5):
            findings.append(
                Finding(
                    "totals_met_backtest",
                    f"{name}: {missed} of {len(backtest)} backtest counts lie outside the 95% band.",
                )
            )
    store.write_all(tables)
    return findings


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
