"""What is suspect about tonight's extract, though not enough to stop the run."""

from collections.abc import Iterator

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.ingest import history
from cable_pipeline.warehouse.archive import Archive, Manifest
from cable_pipeline.warehouse.store import Store, sql_file

_USUAL_LOSS = 0.01  # the share of a register that may go between extracts without a warning


def look_back(archive: Archive, manifest: Manifest) -> Iterator[Finding]:
    if later := [other.date for other in archive.extracts() if other.date > manifest.date]:
        yield Finding(
            "window_is_known",
            f"The records end on {manifest.date}, so {len(later)} later extracts, up to {later[-1]}, are left out, and "
            "tonight's files are not added to the history. If those extracts are mistakes, withdraw them.",
        )


def history_doubts(store: Store) -> Iterator[Finding]:
    remedy = "If that is a fault of the export, mend it and withdraw this extract."
    for source, before, gone, overwritten in store.execute(sql_file("records/history/changes")):
        if source == "register" and gone:
            message = f"{gone:,} of {before:,} segments have left the register, and count as retired. {remedy}"
            is_many = gone >= max(history.FEW_ROWS, _USUAL_LOSS * before)
            yield Finding("history_is_kept", message, "warning" if is_many else "note")
        if source == "outages" and gone:
            message = (
                f"{gone:,} earlier outages are withdrawn, as this extract spans their days and lacks them. {remedy}"
            )
            yield Finding("history_is_kept", message, "warning" if gone > history.FEW_CORRECTIONS else "note")
        if overwritten:
            message = (
                f"{overwritten:,} earlier outages are replaced by ones with the same id and a date over a month "
                f"away. If ids are reused, unmap outage_id. {remedy}"
            )
            yield Finding("history_is_kept", message, "warning" if overwritten > history.FEW_CORRECTIONS else "note")
    renumbered = store.frame(sql_file("records/history/renumbered"))
    if len(renumbered):
        km = renumbered["length_km"].sum()
        yield Finding(
            "history_is_kept",
            f"{len(renumbered):,} segments ({km:,.1f} km) seem to be old ones under new ids. "
            "Their earlier years count twice, "
            "which lowers the hazards, and their past failures stay with the old ids.",
            "warning" if km > 0.01 * store.value("SELECT sum(length) FROM history.register") else "note",
            renumbered,
        )


def withdrawn_files(archive: Archive, manifest: Manifest) -> Iterator[Finding]:
    """Files that came with a withdrawn extract and are still being read. They may be why it was withdrawn."""
    withdrawn = archive.withdrawn()
    for source in ("register", "outages"):
        files = manifest.files.get(source)
        since = next((bad.date for bad in withdrawn if files and bad.files.get(source) == files), None)
        if since is None:
            continue
        earlier = [other for other in archive.extracts() if other.date <= since and other != manifest]
        if not any(other.files.get(source) == files for other in earlier):
            yield Finding(
                "history_is_kept",
                f"{manifest.inputs[source]['path']} is the file that came with the withdrawn extract of {since}. "
                "If it was the fault, mend it and withdraw this extract too.",
                "note" if manifest.date == since else "warning",
            )
