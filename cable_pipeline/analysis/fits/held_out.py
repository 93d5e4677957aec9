"""One backtest: the whole model refitted on the records up to a cut-off, and judged on the years that followed."""

import datetime
import functools
import operator
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cable_pipeline.analysis.fits.adjusted_records import Adjusted
from cable_pipeline.analysis.fits.adjustment import shared_among_types
from cable_pipeline.analysis.fits.each_type import for_each_type
from cable_pipeline.analysis.fits.fitted_hazards import Fitted
from cable_pipeline.analysis.fits.forecasts import Totals, simulate
from cable_pipeline.analysis.fits.model import Model, fit_model
from cable_pipeline.analysis.fits.spell_dates import DAYS_A_YEAR
from cable_pipeline.analysis.fits.type_hazards import TypeHazard, stressor_groups
from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.hazards.forecast import Stock, expected_failures
from cable_pipeline.hazards.grouping import group
from cable_pipeline.settings import Project, Settings

RANKINGS = ("model", "age", "past_failures")
LENGTH_SHARES = (0.01, 0.05, 0.1, 0.2)
_LEAST_FAILURES = 15
_BINS = 10_000


@dataclass(frozen=True)
class Period:
    fitted_until: datetime.date
    judged_until: datetime.date


@dataclass(frozen=True)
class HeldOut:
    period: Period
    totals: pd.DataFrame  # a row for each type, and last one for all together
    ranked_failures: int  # the later failures on the segments then in service
    capture: pd.DataFrame  # the share of those on each top share of the length, with a column for each ranking


def as_of(records: Mapping[str, TypeRecords], last_day: datetime.date) -> dict[str, TypeRecords]:
    return for_each_type(lambda name: records[name].before(day_after(last_day)), records)


def hold_out(
    earlier: Mapping[str, TypeRecords], judged: Mapping[str, TypeRecords], period: Period, project: Project
) -> HeldOut | None:
    """From the records as of the period's two days. None if too few failures precede the cut-off."""
    day, failures = day_after(period.fitted_until), [own.failures[["failure", "failures"]] for own in earlier.values()]
    if pd.concat(failures).drop_duplicates("failure")["failures"].sum() < _LEAST_FAILURES:
        return None
    model = fit_model(earlier, project.folder)
    judged = {name: own for name, own in judged.items() if name in model.hazards}
    found = for_each_type(lambda name: _forecast(judged[name], model, day, project.settings), judged)
    forecasts = {name: own for name, own in found.items() if own}
    if not forecasts:
        return None
    observed = _observed(judged, model, day)
    rows = [
        {"cable_type": name, **_row(own.totals, observed[name], project.settings)} for name, own in forecasts.items()
    ]
    whole = functools.reduce(operator.add, (own.totals for own in forecasts.values()))
    rows.append(_row(whole, round(sum(observed[name] for name in forecasts), 6), project.settings))
    ranked = pd.concat([own.ranked for own in forecasts.values()], ignore_index=True)
    totals = pd.DataFrame(rows).assign(fitted_until=period.fitted_until)
    return HeldOut(period, totals, int(ranked["hits"].sum()), _capture(ranked))


def _capture(ranked: pd.DataFrame) -> pd.DataFrame:
    shares = np.array(LENGTH_SHARES)
    rankings = RANKINGS if ranked["hits"].any() else ()
    return pd.DataFrame(
        {name: captured(ranked[name], ranked["length"], ranked["hits"], shares) for name in rankings}, shares
    )


def day_after(date: datetime.date) -> int:
    return (date - datetime.date(1970, 1, 1)).days + 1


@dataclass(frozen=True)
class _Forecast:
    totals: Totals
    ranked: pd.DataFrame


def _forecast(records: TypeRecords, model: Model, day: int, settings: Settings) -> _Forecast | None:
    """For the spells that run on past the day, as they stood then or when they began."""
    earlier, spells, dates = model.hazards[records.name], records.spells, records.dates
    later = np.flatnonzero((dates.exit_day > day).take(dates.of_spell))
    if not len(later):
        return None
    start, of_later = np.maximum(dates.entry_day, day), dates.of_spell[later]
    years = ((dates.exit_day - start) / DAYS_A_YEAR)[of_later]
    stock = Stock(
        age=np.maximum(dates.age_on(start), 0)[of_later],
        length=spells["length_km"].to_numpy()[later],
        stressor_group=stressor_groups(spells)[later],
        count=np.ones(len(later)),
        **{name: values[later] for name, values in earlier.with_records(spells).items()},
    )
    edges = np.linspace(0, years.max(), max(round(years.max()), 1) + 1)
    # Only where failures shift the hazard does one year bear on the next.
    steps = edges if earlier.hazard.history.shifts_hazard else edges[[0, -1]]
    in_full = expected_failures(earlier.hazard, stock, steps).sum(axis=0)
    expected, briefer = in_full.copy(), np.flatnonzero(years < edges[-1])
    expected[briefer] = expected_failures(earlier.hazard, stock[briefer], steps, years[briefer]).sum(axis=0)
    if records.forgotten.forgetting and (adjusted := model.adjustment.types.get(records.name)):
        years_at_stake = (np.maximum(dates.stake_day - start, 0) / DAYS_A_YEAR)[of_later]
        expected = expected * _share_not_forgotten(earlier, adjusted, stock, years, years_at_stake)
    weighted = replace(stock, count=np.maximum(expected / np.maximum(in_full, 1e-300), 1e-12))
    fitted = Fitted(earlier.hazard, None, 0.0, model.years if earlier.curve.is_adjusted else None)
    totals = simulate(records.name, fitted, weighted, edges, settings).cumulative()
    hits = np.bincount(records.linked["spell"], records.linked["day"] >= day, len(spells))
    columns = {"model": in_full / stock.length, "age": stock.age, "past_failures": stock.failures}
    columns |= {"length": stock.length, "hits": hits[later]}
    was_in_service = np.flatnonzero((dates.entry_day < day)[of_later] & records.is_segment[later])
    ranked = pd.DataFrame({name: values[was_in_service] for name, values in columns.items()}, copy=False)
    return _Forecast(Totals(np.array([expected.sum()]), totals.drawn[:, -1:]), ranked)


def _share_not_forgotten(
    earlier: TypeHazard, adjusted: Adjusted, stock: Stock, years: np.ndarray, years_at_stake: np.ndarray
) -> np.ndarray:
    """Like is compared with like: these segments were all kept, so they failed less than their hazard says."""
    shape, linked = adjusted.frailty_shape, adjusted.linked_share
    [at_stake] = expected_failures(earlier.hazard, stock, np.array([0, years_at_stake.max()]), years_at_stake)
    named = np.maximum(linked * at_stake, 1e-12)
    if_kept = earlier.records.forgotten.forgetting.failures_if_kept(
        shape, stock.failures, named / (shape + stock.failures)
    )
    return 1 - linked * (1 - if_kept / named) * np.minimum(years_at_stake / years, 1)


def _observed(records: Mapping[str, TypeRecords], model: Model, day: int) -> dict[str, float]:
    """The failures from the day on. Those of no known type are shared out as the refitted curves have it."""
    types = {
        name: replace(Adjusted.of(own), curve=model.hazards[name].hazard.fit.model) for name, own in records.items()
    }
    return {name: sum(own.failures_since(day)) for name, own in shared_among_types(types).items()}


def _row(totals: Totals, observed: float, settings: Settings) -> dict[str, Any]:
    band = {end: float(bound.item()) for end, bound in totals.band(settings.hazard.confidence).items()}
    is_within = band["lower"] <= observed <= band["upper"]
    return {
        "observed_failures": observed,
        "expected_failures": totals.expected.item(),
        **band,
        "is_within_band": is_within,
    }


def captured(score: pd.Series, length: pd.Series, failures: pd.Series, shares: np.ndarray) -> np.ndarray:
    """The share of failures on the top shares of length. Segments with equal scores count in proportion."""
    scores, lengths, hits = (np.asarray(values, float) for values in (score, length, failures))
    # Sorting is slow, so the scores are put in bins, and only a bin in which a share ends is sorted.
    below_top = scores.max() - scores
    score_bin = (below_top * (_BINS / max(below_top.max(), 1e-200))).astype(int)
    reached, caught = (np.r_[0, np.cumsum(np.bincount(score_bin, own))] for own in (lengths, hits))
    wanted = shares * reached[-1]
    ends_in, found = np.searchsorted(reached[1:], wanted), np.zeros(len(shares))
    for at in np.unique(ends_in):
        rows = np.flatnonzero(score_bin == at)
        tie, _ = group(-scores[rows])
        within = (np.r_[0, np.cumsum(np.bincount(tie, own[rows]))] for own in (lengths, hits))
        found[ends_in == at] = caught[at] + np.interp(wanted[ends_in == at] - reached[at], *within)
    return found / caught[-1]
