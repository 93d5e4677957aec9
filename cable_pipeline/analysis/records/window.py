"""The study's window: the days on which failures were fully recorded, and whether the outages fill it."""

import datetime
from collections.abc import Iterator

import pandas as pd

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.errors import InputError
from cable_pipeline.hazards.completeness import first_complete_year, is_short
from cable_pipeline.settings import Settings
from cable_pipeline.tables.records import STUDY
from cable_pipeline.warehouse.store import Store, sql_file

_CHECK = "window_is_known"
_DAY = datetime.timedelta(days=1)


def settle_window(store: Store, settings: Settings, end: datetime.date | None) -> list[Finding]:
    """Write `core.study` for records that end on this day. A project without dated inputs has no window."""
    store.execute(sql_file("records/core/date_intervals"))
    store.execute(sql_file("records/core/dated_outages"))
    if end is None:
        store.write(STUDY, [])
        return []
    findings: list[Finding] = []
    if settings.study.records_end is None:
        end, findings = _end_of_whole_periods(store, end)
    yearly = store.frame(sql_file("records/core/outages_by_year"), end=end)
    earliest, complete_from = (
        store.value("SELECT min(earliest_on) FROM core.with_intervals('history.outages')"),
        _complete_from(yearly),
    )
    start = settings.study.records_start or complete_from or earliest
    if start and start > end:
        raise InputError(
            f"The records would start on {start} and end on {end}. Correct [study] in cable.toml, or the outage dates."
        )
    history_start = store.value("SELECT min(first_seen_on) FROM history.register")
    store.write(STUDY, [{"records_start": start, "records_end": end, "history_start": history_start}])
    return [*findings, *_doubts_on_start(settings, earliest, complete_from), *_silences(store)]


def _end_of_whole_periods(store: Store, end: datetime.date) -> tuple[datetime.date, list[Finding]]:
    """A log that is dated by year or month ends with its last whole one."""
    periods = store.execute(sql_file("records/core/period_of_end"), end=end)
    if not periods:
        return end, []
    [(period, first, last)] = periods
    *earlier, count = store.frame(sql_file("records/core/outages_by_year"), end=last)["outages"]
    is_cut_off = period == "year" and bool(earlier) and is_short(count, pd.Series(earlier[-5:]).median())
    is_running = last >= datetime.date.today()
    has_earlier = store.value(
        "SELECT count(*) FROM core.with_intervals('history.outages') WHERE latest_on < $first", first=first
    )
    if not (has_earlier and (is_cut_off or is_running)):
        return max(min(last, datetime.date.today()), end), []
    fault = "has not ended" if is_running else "has too few to be whole"
    message = (
        f"Outages are dated by {period}, and the last {period} {fault}, so the records end on {first - _DAY}. "
        "To count it, set study.records_end to the log's true last day."
    )
    return first - _DAY, [Finding(_CHECK, message, "note" if is_running else "warning")]


def _complete_from(yearly: pd.DataFrame) -> datetime.date | None:
    """The start of the year from which the log is complete, if it has earlier years that are not."""
    if yearly.empty:
        return None
    # A log that starts late in a year is not short for that.
    first, counts = yearly["earliest_on"].min(), yearly["outages"].to_numpy(float, copy=True)
    counts[0] /= max(1 - (first.day_of_year - 1) / 366, 0.1)
    year = first_complete_year(yearly["year"], counts)
    return datetime.date(year, 1, 1) if year > first.year else None


def _doubts_on_start(
    settings: Settings, earliest: datetime.date | None, complete_from: datetime.date | None
) -> Iterator[Finding]:
    stated = settings.study.records_start
    if complete_from and not stated:
        yield Finding(
            _CHECK,
            f"study.records_start is not set. The log begins on {earliest}, but its yearly counts are complete only "
            f"from {complete_from.year}, so {complete_from} stands in. Confirm that under [study].",
        )
    elif earliest and not stated:
        yield Finding(
            _CHECK,
            f"study.records_start is not set, so the earliest outage, {earliest}, stands in. "
            "If records were incomplete after that day, every hazard is too low. Set it under [study].",
        )
    elif stated and complete_from and stated.year < complete_from.year:
        yield Finding(
            _CHECK,
            f"study.records_start is {stated}, but the log has far fewer outages a year before {complete_from.year}. "
            f"If it was incomplete then, every hazard is too low and too steep: set it to {complete_from}.",
        )


def _silences(store: Store) -> Iterator[Finding]:
    for since, until in store.execute(sql_file("records/core/longest_silence")):
        yield Finding(
            _CHECK,
            f"There is no outage from {since} to {until}. "
            "If records are missing for that time, every hazard is too low: "
            "add them, or narrow the window under [study].",
        )
