"""The first stages: reading each input, and adding tonight's extract to the history."""

import datetime
import time
from concurrent.futures import ThreadPoolExecutor

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.records.extract_doubts import history_doubts, look_back, withdrawn_files
from cable_pipeline.analysis.records.window import settle_window
from cable_pipeline.errors import InputError
from cable_pipeline.ingest import history
from cable_pipeline.ingest.datasets import Dataset, gather
from cable_pipeline.ingest.extract import (
    SOURCES,
    archived_datasets,
    commonest_reasons,
    filtered_table,
    refuse_unusable,
    rejected_table,
    stage_source,
)
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.ingest.source import Reading
from cable_pipeline.tables.inputs import LOADED
from cable_pipeline.tables.records import FILTERED_ROWS, REJECTED_ROWS, ROW_COUNTS
from cable_pipeline.warehouse.store import Store


def read_input(store: Store, intake: Intake, source: str) -> list[Finding]:
    """Read, archive and validate one input."""
    settings = intake.project.settings
    spec, datasets = settings.inputs.get(source), []
    if spec and intake.archived:
        datasets = archived_datasets(intake.archive, intake.archived, source)
    elif spec:
        place = f"cable.toml, inputs.{source}.path"
        datasets = gather(intake.project.folder, spec.path, place, settings.limits, settings.operations.settle_seconds)
    with ThreadPoolExecutor(1) as beside:
        packed = beside.submit(lambda: {} if intake.read_only else intake.archive.pack(_contents(datasets)))
        loaded = stage_source(
            store, source, spec, datasets, Reading(settings.limits, intake.today, settings.factor_columns)
        )
    if not (spec and loaded):
        return []
    refuse_unusable(source, spec, loaded, settings.quality.max_rejected_share)
    intake.archive.keep(packed.result())

    findings = [Finding("read_as_meant", note, "note") for note in loaded.notes]
    findings += [Finding("read_as_meant", doubt) for doubt in loaded.doubts]
    if len(loaded.rejected):
        message = (
            f"{source}: {len(loaded.rejected):,} of {loaded.rows_read:,} rows are rejected; see quality.rejected_rows."
        )
        commonest = commonest_reasons(loaded.rejected, 1)[0].strip()
        findings.append(
            Finding("rows_are_valid", f"{message} Commonest: {commonest}.", rows=loaded.rejected.drop(columns="row_id"))
        )
    if not loaded.rows_read:
        findings.append(Finding("rows_are_valid", f"{spec.path} has a header but no rows."))
    days = (time.time() - max(dataset.modified for dataset in datasets)) / 86_400
    if source in ("register", "outages") and not intake.archived and days > settings.quality.stale_after_days:
        changed = datetime.date.today() - datetime.timedelta(days=days)
        findings.append(
            Finding("is_fresh", f"{spec.path} has not changed since about {changed}. Its export may have stalled.")
        )
    return findings


def _contents(datasets: list[Dataset]) -> dict[str, bytes]:
    return {dataset.hashes[member]: content for dataset in datasets for member, content in dataset.members.items()}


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
    """Date the extract, fold it into the earlier ones, and settle the study's window."""
    settings = intake.project.settings
    study = settings.study
    if study.records_end is None and "outages" in settings.inputs and not store.count(LOADED["outages"]):
        raise InputError(
            f"{settings.inputs['outages'].path} has no outage to date the records by. "
            "Set study.records_end in cable.toml."
        )
    end = study.records_end or history.undated_end(store, intake.archive, settings, accept_shrink=intake.accept_shrink)
    manifest = intake.archived or history.tonight(store, settings, end or intake.today, intake.today)
    with store.transaction():
        manifest = history.fold(store, intake.archive, manifest, settings, accept_shrink=intake.accept_shrink)
    store.keep_note("extracts", store.value("SELECT list(digest ORDER BY schema_name) FROM meta.folded"))
    if end and not intake.read_only:
        history.record(store, intake.archive, manifest)
    return [
        *settle_window(store, settings, end),
        *look_back(intake.archive, manifest),
        *history_doubts(store),
        *withdrawn_files(intake.archive, manifest),
    ]
