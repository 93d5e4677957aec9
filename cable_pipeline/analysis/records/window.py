"""The study's window: when the records start, and whether the outages fill it."""

import datetime
from collections.abc import Iterator

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.errors import InputError
from cable_pipeline.settings import Settings
from cable_pipeline.tables.records import STUDY
from cable_pipeline.warehouse.store import Store, sql_file


def settle_window(store: Store, settings: Settings, end: datetime.date | None) -> list[Finding]:
    """Write `core.study` for records that end on this day. A project without dated inputs has no window."""
    start = settings.study.records_start or store.value("SELECT min(occurred_on) FROM history.outages")
    if start and end and start > end:
        raise InputError(
            f"The records would start on {start} and end on {end}. Correct [study] in cable.toml, or the outage dates."
        )
    store.write(STUDY, [{"records_start": start, "records_end": end}] if end else [])
    return list(_doubts(store, settings))


def _doubts(store: Store, settings: Settings) -> Iterator[Finding]:
    start = store.value("SELECT records_start FROM core.study")
    if start and not settings.study.records_start:
        yield Finding(
            "window_is_known",
            f"study.records_start is not set, so the earliest outage, {start}, stands in. "
            "If records were incomplete after that day, every hazard is too low.",
        )
    for since, until in store.execute(sql_file("records/core/longest_silence")):
        yield Finding(
            "window_is_known",
            f"There is no outage from {since} to {until}. "
            "If records are missing for that time, every hazard is too low: "
            "add them, or narrow the window under [study].",
        )
