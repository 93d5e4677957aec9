"""What is suspect about tonight's extract, though not enough to stop the run."""

import datetime
from collections import Counter
from collections.abc import Iterator

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.ingest.datasets import Dataset
from cable_pipeline.ingest.history.arrival import Suspicion, Verdict, unchanged_since
from cable_pipeline.ingest.history.coverage import FEW_CORRECTIONS
from cable_pipeline.ingest.history.known import statement
from cable_pipeline.ingest.history.nightly import FEW_ROWS, Night
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.warehouse.manifest import Files
from cable_pipeline.warehouse.store import Store

_USUAL_LOSS = 0.01  # the share of a register that may go between extracts without a warning
_REMEDY = "See quality.changes. If that is a fault of the export, mend it and withdraw this extract."


def stalled_export(intake: Intake, source: str, files: Files, written: datetime.datetime) -> Iterator[Finding]:
    """Copying a file afresh does not make it new."""
    settings = intake.project.settings
    since = min(written, unchanged_since(intake.archive, source, files) or written)
    if intake.now - since > datetime.timedelta(days=settings.quality.stale_after_days):
        message = f"{settings.inputs[source].path} has not changed since {since.date()}. Its export may have stalled."
        yield Finding("is_fresh", message)


def withdrawn_file(datasets: list[Dataset], suspect: Suspicion) -> Finding:
    names = listed(dataset.name for dataset in datasets)
    origin = f"{names} is the file that came with the withdrawn extract of {suspect.withdrawn.date}"
    if suspect.is_withheld:
        return Finding(
            "rows_are_valid",
            f"{origin}, so the last good one is read in its place. Export it again; or if it is sound, run once with "
            "--accept-shrink.",
        )
    return Finding("rows_are_valid", f"{origin}. If it was the fault, mend it and withdraw this extract too.", "note")


def night_doubts(intake: Intake, night: Night) -> Iterator[Finding]:
    if night.verdict is Verdict.LOOK_BACK:
        yield Finding(
            "window_is_known",
            f"The records and tonight's files end on {night.records_end}, before the history does. So the later "
            "extracts are left out, and tonight's files are not added to the history. If those extracts are mistakes, "
            "withdraw them.",
        )
    for fault in night.unreadable:
        yield Finding("history_is_kept", f"An earlier file of the register is passed over. {fault}")
    if night.shortfalls:
        yield Finding(
            "history_is_kept",
            f"This version loads fewer rows of some archived extracts than the one that first read them: "
            f"{listed(night.shortfalls)}. The history may lack the others. If they are sound, go back to that version "
            "and report the fault. If not, run once with --accept-shrink.",
        )
    corrected: Counter[str] = Counter()
    for correction in night.corrections:
        corrected[correction.source] += len(correction.extracts)
    for source, count in corrected.items():
        if (extracts := len(intake.archive.every_extract()) - (night.verdict is Verdict.NEW)) > 1:
            message = f"The new settings of the {source} also apply to {count:,} of the {extracts:,} archived extracts."
            yield Finding("history_is_kept", message, "note")


def history_doubts(store: Store) -> Iterator[Finding]:
    for source, lost, before in store.execute(statement("losses")):
        if source == "register" and lost:
            message = f"{lost:,} of {before:,} segments have left the register, and count as retired. {_REMEDY}"
            is_many = lost >= max(FEW_ROWS, _USUAL_LOSS * before)
            yield Finding("history_is_kept", message, "warning" if is_many else "note")
        if source == "outages" and lost:
            yield _of_outages(lost, f"are withdrawn, as this extract covers their days and lacks them. {_REMEDY}")
    if reused := store.value("SELECT count(*) FROM quality.changes WHERE contains(detail, 'the id is reused')"):
        yield _of_outages(reused, "have lost their id to another outage, and are kept under the id and their date.")
    if moved := store.value(statement("moved_outages")):
        yield _of_outages(moved, f"have moved by over a month. If ids are reused, unmap outage_id. {_REMEDY}")
    for ends_on, later in store.execute(statement("unlisted_tail")):
        if later > FEW_CORRECTIONS:
            yield _of_outages(later, f"lie after {ends_on}, where the export ends. They are kept. It may be cut short.")
    if len(unmatched := store.frame(statement("unmatched"))):
        km = unmatched["length_km"].sum()
        yield Finding(
            "history_is_kept",
            f"{len(unmatched):,} segments ({km:,.1f} km) seem to be old ones under new ids, but neither routes nor "
            "lengths show which. If they are, their earlier years count twice: give the register a former_id column.",
            "warning" if km > _USUAL_LOSS * store.value("SELECT sum(length) FROM history.register") else "note",
            unmatched,
        )


def _of_outages(count: int, predicate: str) -> Finding:
    message = f"{count:,} of the earlier outages {predicate}"
    return Finding("history_is_kept", message, "warning" if count > FEW_CORRECTIONS else "note")
