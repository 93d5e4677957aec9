"""The first stages: reading each input, and adding tonight's extract to the history."""

import datetime
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.records.extract_doubts import history_doubts, night_doubts, stalled_export, withdrawn_file
from cable_pipeline.analysis.records.window import settle_window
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
from cable_pipeline.settings.records import Input
from cable_pipeline.tables.inputs import LOADED
from cable_pipeline.tables.records import FILTERED_ROWS, REJECTED_ROWS, ROW_COUNTS
from cable_pipeline.warehouse.store import Store


def read_input(store: Store, intake: Intake, source: str) -> list[Finding]:
    """Read, archive and validate one input."""
    settings, archive = intake.project.settings, intake.archive
    spec, (datasets, findings) = settings.inputs.get(source), _find_files(store, intake, source)
    reading = Reading(settings.limits, intake.today, settings.factor_columns)
    if source == "register" and "gis" in settings.inputs:
        reading = replace(reading, route_km=lambda: route_km(store))
    archive.extracts()  # reads the manifests, before two threads want them
    with ThreadPoolExecutor(1) as beside:
        packed = beside.submit(packed_contents, archive, source, datasets)
        loaded = stage_source(store, source, spec, datasets, reading)
    if not (spec and loaded):
        return []
    if loaded.refusal and not intake.archived:
        raise InputError(loaded.refusal)
    is_window = _is_later_window(intake, source, spec)
    if not (is_window and len(loaded.rejected) < FEW_ROWS):
        refuse_unusable(source, spec, loaded, settings.quality.max_rejected_share)
    archive.contents.keep(packed.result())
    return findings + list(_reading_doubts(source, spec, loaded, is_window))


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


def _is_later_window(intake: Intake, source: str, spec: Input) -> bool:
    """Whether these settings have read the input before, so that a few rows or none are no sign that they are wrong."""
    options = spec.model_dump(exclude_defaults=True, exclude={"path"})
    return source in WINDOWS and any(
        source in last.inputs and last.options(source) == options for last in intake.archive.extracts()[-1:]
    )


def _reading_doubts(source: str, spec: Input, loaded: Loaded, is_window: bool) -> Iterator[Finding]:
    yield from (Finding("read_as_meant", note, "note") for note in loaded.notes)
    yield from (Finding("read_as_meant", doubt) for doubt in loaded.doubts)
    if len(loaded.rejected):
        message = (
            f"{source}: {len(loaded.rejected):,} of {loaded.rows_read:,} rows are rejected; see quality.rejected_rows."
        )
        commonest = commonest_reasons(loaded.rejected, 1)[0].strip()
        yield Finding(
            "rows_are_valid", f"{message} Commonest: {commonest}.", rows=loaded.rejected.drop(columns="row_id")
        )
    if not loaded.rows_read:
        yield Finding("rows_are_valid", f"{spec.path} has a header but no rows.", "note" if is_window else "warning")
    elif spec.keep and len(loaded.filtered) == loaded.rows_read:
        yield Finding(
            "rows_are_valid",
            f"{spec.path}: `keep` leaves none of its {loaded.rows_read:,} rows. If the export's values have changed, "
            f"correct it under [inputs.{source}] in cable.toml.",
            "note" if loaded.rows_read < FEW_ROWS else "warning",
        )


def account_for_rows(store: Store, intake: Intake) -> list[Finding]:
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


def add_to_history(store: Store, intake: Intake) -> list[Finding]:
    """Fold what is new in tonight's inputs into the earlier extracts, and settle the study's window."""
    settings, night = intake.project.settings, take_in(store, intake)
    resolve(store, settings, night.records_end)
    outages = settings.inputs.get("outages")
    if outages and not (settings.study.records_end or store.count(history_table("outages"))):
        raise InputError(f"{outages.path} has no outage to date the records by. Set study.records_end in cable.toml.")
    return [*settle_window(store, settings, night.records_end), *night_doubts(intake, night), *history_doubts(store)]
