"""The stage that backtests the model from several cut-off years, on its totals and on its ranking."""

import datetime
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.fits.held_out import HeldOut, Period, as_of, day_after, hold_out
from cable_pipeline.analysis.fits.spell_dates import DAYS_A_YEAR
from cable_pipeline.analysis.fits.stored_records import usable_records
from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.settings import Project
from cable_pipeline.tables.fits import BACKTEST, BACKTEST_CAPTURE, BACKTEST_CUT_OFFS
from cable_pipeline.warehouse.store import Store

SKIPPED = "backtest_was_made"
_CUT_OFFS = 3
_LEAST_FITTED_YEARS = 3
_LEAST_TO_JUDGE_RANKING = 30  # failures


def run_backtest(store: Store, project: Project) -> list[Finding]:
    store.write_all({BACKTEST: [], BACKTEST_CAPTURE: [], BACKTEST_CUT_OFFS: []})
    records = {name: own for name, own in usable_records(store, project.settings).items() if len(own.spells)}
    if not records:
        return []
    periods = _periods(
        store.value("SELECT records_end FROM core.study"), project.settings.forecast.backtest_years, records
    )
    tests = list(filter(None, _hold_out_each(records, periods, project)))
    if not tests:
        cut_off = periods[0].fitted_until
        remedy = "Add earlier outages, or lower forecast.backtest_years."
        message = f"The forecast is unchecked: too few failures precede {cut_off} for a backtest. {remedy}"
        return [Finding(SKIPPED, message, "note")]
    latest, cut_offs = tests[0], pd.DataFrame([_cut_off_row(test) for test in tests])
    store.write_all({BACKTEST: latest.totals, BACKTEST_CAPTURE: _capture(latest), BACKTEST_CUT_OFFS: cut_offs})
    return [*_misses(tests), *_weak_ranking(cut_offs)]


def _hold_out_each(
    records: dict[str, TypeRecords], periods: list[Period], project: Project
) -> Iterator[HeldOut | None]:
    """The records are cut back step by step, in place, so that the memory of the later years is freed."""
    for period, following in itertools.zip_longest(periods, periods[1:]):
        records |= as_of(records, period.judged_until)
        earlier = as_of(records, period.fitted_until)
        yield hold_out(earlier, records, period, project)
        if following and following.judged_until <= period.fitted_until:
            records |= {name: replace(own) for name, own in earlier.items()}  # without what the fit derived


def _periods(end: datetime.date, years: float, records: Mapping[str, TypeRecords]) -> list[Period]:
    """Each cut-off with the last day that it is judged on, the latest first. In short records they overlap."""

    def months_before(months: int) -> datetime.date:
        day = (pd.Timestamp(end) - pd.DateOffset(months=months)).date()
        if months and has_yearly_counts:  # which cannot be cut in two
            return datetime.date(day.year - ((day.month, day.day) < (12, 31)), 12, 31)
        return day

    has_yearly_counts = any((own.failures["days"] > 1).any() for own in records.values())
    spanned = day_after(end) - min(own.dates.entry_day.min() for own in records.values())
    held_out = max(round(years * 12), 1)
    spare_years = round(spanned / DAYS_A_YEAR - years - _LEAST_FITTED_YEARS)
    step = min(held_out, 12 * max(spare_years // (_CUT_OFFS - 1), 1))
    shifts = [nth * step for nth in range(_CUT_OFFS) if nth == 0 or nth * step <= 12 * spare_years]
    return [Period(months_before(shift + held_out), months_before(shift)) for shift in shifts]


def _cut_off_row(test: HeldOut) -> dict[str, Any]:
    row = {**test.totals.drop(columns="cable_type").iloc[-1], "judged_until": test.period.judged_until}
    tenths = {f"tenth_by_{ranking}": shares.loc[0.1] for ranking, shares in test.capture.items()}
    return row | {"ranked_failures": test.ranked_failures} | tenths


def _capture(test: HeldOut) -> list[pd.DataFrame]:
    return [
        pd.DataFrame({"ranking": ranking, "length_share": shares.index, "failure_share": shares})
        for ranking, shares in test.capture.items()
    ]


def _misses(tests: list[HeldOut]) -> Iterator[Finding]:
    """A miss of the total is a warning. Among many types and cut-offs a few miss by chance, so those are notes."""
    for test in tests:
        missed = test.totals[~test.totals["is_within_band"]]
        misses = [
            f"{'all types' if pd.isna(row.cable_type) else f'type {row.cable_type}'} had {row.observed_failures:,.0f} "
            f"failures against a forecast of {row.expected_failures:,.0f} ({row.lower:,.0f} to {row.upper:,.0f})"
            for row in missed[::-1].itertuples()
        ]
        misses_total = missed["cable_type"].isna().any()
        if misses_total or (misses and test is tests[0]):
            yield Finding(
                "forecast_met_backtest",
                f"Fitted to {test.period.fitted_until}, the forecast missed the failures that followed: "
                f"{listed(misses)}. Look for a change in recording or practice, and take the bands as too narrow.",
                "warning" if misses_total else "note",
                missed,
            )


def _weak_ranking(cut_offs: pd.DataFrame) -> Iterator[Finding]:
    judged = cut_offs[cut_offs["ranked_failures"] > 0]
    if (failures := judged["ranked_failures"].sum()) < _LEAST_TO_JUDGE_RANKING:
        return
    model, by_failures = (
        judged[f"tenth_by_{name}"] @ judged["ranked_failures"] / failures for name in ("model", "past_failures")
    )
    found = (
        f"In the backtests, the tenth of the length that the model ranked worst had {model:.0%} of the later failures"
    )
    if model <= 0.1 + 2 * np.sqrt(0.1 * 0.9 / failures):
        message = f"{found}, which is no better than chance. Trust the totals, but not the choice of segments."
        yield Finding("ranking_met_backtest", message)
    elif model <= by_failures:
        message = (
            f"{found}, no more than past failures alone found ({by_failures:.0%}). Check the install dates and lengths."
        )
        yield Finding("ranking_met_backtest", message)
