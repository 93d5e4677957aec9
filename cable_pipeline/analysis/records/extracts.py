"""The first stages: reading each input, and adding tonight's extract to the history."""

import datetime
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.records.extract_doubts import history_doubts, night_doubts, stalled_export, withdrawn_file
from cable_pipeline.analysis.records.window import settle_window
from cable_pipeline.analysis.stage import Task
from cable_pipeline.errors import InputError
from cable_pipeline.ingest.datasets import Dataset
from cable_pipeline.ingest.extract import (
    SOURCES,
    archived_datasets,
    commonest_reasons,
    filtered_table,
    packed_contents,
    refuse_unusable,
    rejected_table,
    route_km,
    stage_source,
)
from cable_pipeline.ingest.history.arrival import Delivery, suspicion
from cable_pipeline.ingest.history.known import WINDOWS, history_table
from cable_pipeline.ingest.history.nightly import FEW_ROWS, take_in
from cable_pipeline.ingest.history.piles import Pile, day_in_name
from cable_pipeline.ingest.history.resolve import resolve
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.ingest.source import Loaded, Reading
from cable_pipeline.settings import Settings
from cable_pipeline.settings.records import Input
from cable_pipeline.tables.inputs import LOADED
from cable_pipeline.tables.records import FILTERED_ROWS, REJECTED_ROWS, ROW_COUNTS
from cable_pipeline.threads import side_by_side
from cable_pipeline.warehouse.store import Store


@dataclass(frozen=True)
class _LastReading:
    """When an input's tables were made, and what besides its files and settings they rest on."""

    read_on: str
    alike_until: str
    as_window: bool | None  # None where it made no difference whether the input had been read before


def read_all(store: Store, intake: Intake) -> list[Finding]:
    """All these stages at once, for a trial in memory. It names the faults of every input, and not just the first's."""
    findings, faults = [], []
    for source in SOURCES:
        try:
            findings += read_input(store, intake, source).finish()
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n\n".join(faults))
    return findings + account_for_rows(store) + add_to_history(store, intake).finish()


def read_input(store: Store, intake: Intake, source: str) -> Task:
    """Find an input's files. The task reads, validates and archives them."""
    settings = intake.project.settings
    datasets, findings = _find_files(store, intake, source)
    reading = Reading(settings.limits, intake.today, settings.factor_columns if source == "register" else [])
    is_window = _is_later_window(intake, source)
    facts = [[(part.name, part.hashes) for part in datasets], reading.factor_columns, bool(intake.archived)]
    due = _due(store, intake, source, datasets, is_window) if datasets else None
    return Task(lambda: _load(store, intake, source, datasets, reading, is_window), facts, due, findings)


def _due(store: Store, intake: Intake, source: str, datasets: list[Dataset], is_window: bool) -> str | None:
    """Why the same files must be read again, if they must."""
    note, files = store.note(f"reading:{source}"), {part.name: part.hashes for part in datasets}
    if note is None or store.note(f"files:{source}") != files:
        return "its input has changed"
    last, archive = _LastReading(**note), intake.archive
    if not last.read_on <= intake.today.isoformat() <= max(last.read_on, last.alike_until):
        return "a date in its files may read otherwise today"
    if last.as_window not in (None, is_window):
        return "its few rows are judged by the extract before"
    digests = [digest for part in datasets for digest in part.hashes.values()]
    if not (archive.read_only or all(map(archive.contents.holds, digests))):
        return "the archive lacks a sound copy of its files"
    return None


def _load(
    store: Store, intake: Intake, source: str, datasets: list[Dataset], reading: Reading, is_window: bool
) -> list[Finding]:
    settings, archive = intake.project.settings, intake.archive
    spec = settings.inputs.get(source)
    if source == "register" and "gis" in settings.inputs:
        reading = replace(reading, route_km=lambda: route_km(store))
    archive.extracts()  # reads the manifests, before two threads want them
    loaded, packed = side_by_side(
        lambda: stage_source(store, source, spec, datasets, reading), lambda: packed_contents(archive, source, datasets)
    )
    if not (spec and loaded):
        return []
    if loaded.refusal and not intake.archived:
        raise InputError(loaded.refusal)
    is_excused = _refuse_unless_window(source, spec, loaded, settings.quality.max_rejected_share, is_window)
    archive.contents.keep(packed)
    as_window = is_window if is_excused or not loaded.rows_read else None
    last = _LastReading(reading.today.isoformat(), loaded.alike_until.isoformat(), as_window)
    store.keep_note(f"reading:{source}", asdict(last))
    return list(_reading_doubts(source, spec, loaded, is_window))


def _refuse_unless_window(source: str, spec: Input, loaded: Loaded, most_rejected: float, is_window: bool) -> bool:
    """Whether the rows pass only because a later window may hold a few bad rows and no good ones."""
    try:
        refuse_unusable(source, spec, loaded, most_rejected)
    except InputError:
        if is_window and len(loaded.rejected) < FEW_ROWS:
            return True
        raise
    return False


def _find_files(store: Store, intake: Intake, source: str) -> tuple[list[Dataset], list[Finding]]:
    """Tonight's files of an input, with what is suspect about them."""
    archive = intake.archive
    if source not in intake.project.settings.inputs:
        return [], []
    if intake.archived:
        return archived_datasets(archive, intake.archived, source), []
    pile = Pile(intake, source)
    exports = pile.deliveries()
    datasets = pile.read(exports[-1] if exports else None)
    files = {dataset.name: dataset.hashes for dataset in datasets}
    written = datetime.datetime.fromtimestamp(max(dataset.modified for dataset in datasets))
    named_on = max((day.isoformat() for day in map(day_in_name, files) if day), default=None)
    suspect = None if intake.accept_shrink else suspicion(archive, source, files)
    withheld = files if suspect and suspect.is_withheld else None
    Delivery(written.date().isoformat(), named_on, exports, withheld).keep(store, source)

    findings = [withdrawn_file(datasets, suspect)] if suspect else []
    if withheld:
        return archived_datasets(archive, archive.extracts()[-1], source), findings
    if source in ("register", "outages"):
        findings += stalled_export(intake, source, files, written)
    return datasets, findings


def _is_later_window(intake: Intake, source: str) -> bool:
    """Whether these settings have read the input before, so that a few rows or none are no sign that they are wrong."""
    if source not in WINDOWS or (spec := intake.project.settings.inputs.get(source)) is None:
        return False
    options = spec.model_dump(exclude_defaults=True, exclude={"path"})
    return any(source in last.inputs and last.options(source) == options for last in intake.archive.extracts()[-1:])


def _reading_doubts(source: str, spec: Input, loaded: Loaded, is_window: bool) -> Iterator[Finding]:
    yield from (Finding("read_as_meant", note, "note") for note in loaded.notes)
    yield from (Finding("read_as_meant", doubt) for doubt in loaded.doubts)
    if len(loaded.rejected):
        message = (
            f"{source}: {len(loaded.rejected):,} of {loaded.rows_read:,} rows are rejected. "
            "Mend them at their source; quality.rejected_rows lists them."
        )
        commonest = commonest_reasons(loaded.rejected, 1)[0].strip()
        yield Finding(
            "rows_are_valid", f"{message} Commonest: {commonest}.", rows=loaded.rejected.drop(columns="row_id")
        )
    if not loaded.rows_read:
        yield Finding(
            "rows_are_valid",
            f"{spec.path} has a header but no rows. Check its export.",
            "note" if is_window else "warning",
        )
    elif spec.keep and len(loaded.filtered) == loaded.rows_read:
        yield Finding(
            "rows_are_valid",
            f"{spec.path}: `keep` leaves none of its {loaded.rows_read:,} rows. If the export's values have changed, "
            f"correct it under [inputs.{source}] in cable.toml.",
            "note" if loaded.rows_read < FEW_ROWS else "warning",
        )


def account_for_rows(store: Store) -> list[Finding]:
    """Gather every input's counts, rejects and filtered rows."""
    for table, part in ((REJECTED_ROWS, rejected_table), (FILTERED_ROWS, filtered_table)):
        columns = ", ".join(table.column_names)
        store.build(table, " UNION ALL ".join(f"SELECT {columns} FROM {part(source).name}" for source in SOURCES))
    counts = [
        {
            "source": source,
            "rows_read": read,
            "rows_filtered": store.count(filtered_table(source)),
            "rows_rejected": store.count(rejected_table(source)),
            "rows_loaded": store.count(LOADED[source]),
        }
        for source in SOURCES
        if (read := store.note(f"rows_read:{source}")) is not None
    ]
    store.write(ROW_COUNTS, counts)
    unaccounted = store.frame("FROM quality.row_counts WHERE rows_read <> rows_filtered + rows_rejected + rows_loaded")
    return [Finding("rows_reconcile", "Some rows are neither loaded, filtered nor rejected.", rows=unaccounted)] * (
        not unaccounted.empty
    )


def add_to_history(store: Store, intake: Intake) -> Task:
    """Fold what is new in tonight's inputs into the earlier extracts. The task writes the history and its window."""
    night = take_in(store, intake)
    facts = [store.note("extracts"), night.records_end, _calendar(store, intake, night.records_end)]
    doubts = list(night_doubts(intake, night))
    return Task(lambda: _write_history(store, intake.project.settings, night.records_end), facts, findings=doubts)


def _calendar(store: Store, intake: Intake, end: datetime.date | None) -> list[Any]:
    """What the study takes from the clock: its year if it has no dated records, or the day in a running period."""
    today = intake.now.date()
    if end is None:
        return [today.year, (today + datetime.timedelta(days=1)).year]
    if intake.project.settings.study.records_end or end.year < today.year:
        return []
    return [today] if store.value("SELECT count(*) FROM known.outages WHERE date_precision <> 'day'") else []


def _write_history(store: Store, settings: Settings, end: datetime.date | None) -> list[Finding]:
    resolve(store, settings, end)
    outages = settings.inputs.get("outages")
    if outages and not (settings.study.records_end or store.count(history_table("outages"))):
        raise InputError(f"{outages.path} has no outage to date the records by. Set study.records_end in cable.toml.")
    return [*settle_window(store, settings, end), *history_doubts(store)]
