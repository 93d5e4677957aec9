"""Refitting on the earlier records alone, and judging the forecast by what came after."""

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.fits.failure_history import TypeHazard, stressor_groups, with_history
from cable_pipeline.analysis.fits.forecasts import SIMULATED_TOTALS, band
from cable_pipeline.analysis.fits.selection import fit_types
from cable_pipeline.analysis.fits.type_records import DAYS_A_YEAR, TypeRecords, all_records, positions
from cable_pipeline.analysis.study import generator_for
from cable_pipeline.hazards.forecast import Stock, expected_failures, simulate_totals
from cable_pipeline.settings import Project, Settings
from cable_pipeline.tables.fits import BACKTEST, BACKTEST_CAPTURE
from cable_pipeline.warehouse.store import Store

_SHARES = np.array([0.01, 0.05, 0.1, 0.2])
_LEAST_FAILURES = 15


@dataclass(frozen=True)
class _HeldOut:
    """One type's years after the cut-off: what was forecast, what came, and how each segment was ranked."""

    cable_type: str
    observed: float
    expected: float
    simulated: np.ndarray  # draws of the total
    ranked: pd.DataFrame


def run_backtest(store: Store, project: Project) -> list[Finding]:
    settings = project.settings
    store.write_all({BACKTEST: [], BACKTEST_CAPTURE: []})
    records = {name: own for name, own in all_records(store, settings).items() if len(own.spells)}
    if not records:
        return []
    until = _cut_off(store.value("SELECT records_end FROM core.study"), settings.forecast.backtest_years, records)
    day = (until - datetime.date(1970, 1, 1)).days + 1
    earlier = {name: own.before(day) for name, own in records.items()}
    if sum(own.failures["failures"].sum() for own in earlier.values()) < _LEAST_FAILURES:
        message = f"The forecast is unchecked: too few failures precede {until} for a backtest."
        return [Finding("forecast_met_backtest", message, "note")]
    refitted = with_history(earlier, fit_types(earlier, project.folder))
    judged = [own for name in refitted if (own := _held_out(records[name], refitted[name], day, settings))]
    if not judged:
        return []
    totals = _totals(judged, settings.hazard.confidence).assign(fitted_until=until)
    store.write_all({BACKTEST: totals, BACKTEST_CAPTURE: _capture(pd.concat(own.ranked for own in judged))})
    return _misses(totals, until)


def _cut_off(end: datetime.date, years: float, records: dict[str, TypeRecords]) -> datetime.date:
    """The last day that the refit sees."""
    until = (pd.Timestamp(end) - pd.DateOffset(months=max(round(years * 12), 1))).date()
    if any((own.failures["days"] > 1).any() for own in records.values()):  # a yearly count cannot be cut in two
        return datetime.date(until.year - ((until.month, until.day) < (12, 31)), 12, 31)
    return until


def _held_out(records: TypeRecords, earlier: TypeHazard, day: int, settings: Settings) -> _HeldOut | None:
    later, stock, years = _later_stock(records, earlier, day)
    if not len(later):
        return None
    edges = np.linspace(0, years.max(), 6)
    in_full, expected = (
        expected_failures(earlier.hazard, stock, edges, limit).sum(axis=0) for limit in (np.inf, years)
    )
    weighted = replace(stock, count=np.maximum(expected / np.maximum(in_full, 1e-300), 1e-12))
    generator = generator_for(settings, "backtest", records.name)
    _, totals = simulate_totals(earlier.hazard, weighted, edges, generator, SIMULATED_TOTALS)
    failures = records.failures[records.failures["day"] >= day]
    hits = np.bincount(failures.loc[failures["spell"] >= 0, "spell"], minlength=len(records.spells))
    scores = pd.DataFrame(
        {
            "model": in_full / stock.length,
            "age": stock.age,
            "past_failures": stock.failures,
            "length": stock.length,
            "hits": hits[later.index],
        }
    )
    was_in_service = ((later["entry_day"] < day) & (later["phase"] >= 0)).to_numpy()
    return _HeldOut(
        records.name, failures["failures"].sum(), expected.sum(), totals.sum(axis=1), scores[was_in_service]
    )


def _totals(judged: list[_HeldOut], confidence: float) -> pd.DataFrame:
    """A row for each type, and one for all together."""
    rows = pd.DataFrame(
        {"cable_type": own.cable_type, "observed_failures": own.observed, "expected_failures": own.expected}
        for own in judged
    )
    rows = pd.concat([rows, rows.sum(numeric_only=True).to_frame().T], ignore_index=True)
    simulated = [own.simulated for own in judged]
    rows = rows.assign(**band(np.column_stack([*simulated, np.sum(simulated, axis=0)]), confidence))
    return rows.assign(is_within_band=rows["observed_failures"].between(rows["lower"], rows["upper"]))


def _capture(scores: pd.DataFrame) -> list[pd.DataFrame]:
    return [
        pd.DataFrame(
            {
                "ranking": ranking,
                "length_share": _SHARES,
                "failure_share": captured(scores[ranking], scores["length"], scores["hits"], _SHARES),
            }
        )
        for ranking in ("model", "age", "past_failures")
        if scores["hits"].any()
    ]


def _misses(totals: pd.DataFrame, until: datetime.date) -> list[Finding]:
    missed = totals[~totals["is_within_band"]]
    misses = [
        f"{row.cable_type} {row.expected_failures:,.0f} ({row.lower:,.0f} to {row.upper:,.0f}) against "
        f"{row.observed_failures:,.0f}"
        for row in missed.fillna({"cable_type": "all types"}).itertuples()
    ]
    message = f"Fitted to {until}, the forecast missed the failures that followed: {listed(misses)}."
    return [Finding("forecast_met_backtest", message, rows=missed)] * bool(misses)


def _later_stock(records: TypeRecords, earlier: TypeHazard, day: int) -> tuple[pd.DataFrame, Stock, np.ndarray]:
    """The spells that run on past the day, as they stood then or when they began, and the years that each has left."""
    later = records.spells[records.spells["exit_day"] > day]
    years = (later["exit_day"] - np.maximum(later["entry_day"], day)).to_numpy() / DAYS_A_YEAR
    before = positions(earlier.records.spells["phase"], later["phase"])
    stock = Stock(
        np.maximum(later["exit_age_years"].to_numpy() - years, 0),
        later["length_km"].to_numpy(),
        stressor_groups(later),
        earlier.factor(later),
        np.r_[earlier.records.counts, 0][before],
        np.r_[earlier.expected, 0][before],
        np.ones(len(later)),
    )
    return later, stock, years


def captured(score: pd.Series, length: pd.Series, failures: pd.Series, shares: np.ndarray) -> np.ndarray:
    """The share of failures on the top shares of length. Segments with equal scores count in proportion."""
    tie = np.unique(-score.to_numpy(), return_inverse=True)[1]
    reached, caught = (np.r_[0, np.cumsum(np.bincount(tie, weights))] for weights in (length, failures))
    return np.interp(shares, reached / reached[-1], caught / caught[-1])
