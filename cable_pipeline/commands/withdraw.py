"""`cable-pipeline withdraw`: taking a bad extract out of the history, or listing the extracts."""

import datetime
from pathlib import Path

from cable_pipeline.analysis.findings import listed
from cable_pipeline.errors import InputError, printable
from cable_pipeline.settings import load_project
from cable_pipeline.warehouse.archive import Archive
from cable_pipeline.warehouse.disk import project_lock
from cable_pipeline.warehouse.manifest import Manifest
from cable_pipeline.warehouse.provenance import outdate


def main(folder: Path, date: datetime.date | None, undo: bool, number: int | None = None) -> None:
    project = load_project(folder)
    archive = Archive(project.state)
    if date is None and number is None:
        print("\n".join(map(printable, _listing(archive))))
        return
    with project_lock(project.state, project.settings.operations.lock_wait_seconds):
        chosen = _choose(archive, date, number, undo)
        # Until the history is folded again, no partial rerun may publish what rests on the old one.
        outdate(project, "extract_history")
        archive.withdraw(chosen, undo=undo)
    print(
        f"Extract {_number(archive, chosen)}, of {chosen.date}, {'stands again' if undo else 'is withdrawn'}. "
        "The next run rebuilds the history from the archive; "
        "if the input files are still the bad ones, add --from-archive."
    )
    others = [_number(archive, other) for other in reversed(archive.extracts()) if other.date == chosen.date]
    if others and not undo:
        print(f"Of that date there still stands: extract {listed(others)}.")


def _number(archive: Archive, manifest: Manifest) -> int:
    return archive.every_extract().index(manifest) + 1


def _choose(archive: Archive, date: datetime.date | None, number: int | None, undo: bool) -> Manifest:
    """The last one read of that date, or else of those whose records ended on it. Undoing goes the other way."""
    candidates = archive.withdrawn() if undo else archive.extracts()[::-1]
    kind = "withdrawn" if undo else "standing"
    if number is not None:
        candidates = [other for other in archive.every_extract()[number - 1 : number] if other in candidates]
        if not candidates:
            raise InputError(f"No {kind} extract has the number {number}. `cable-pipeline withdraw DIR` lists them.")
    if date is None:
        return candidates[0]
    dated = [other for other in candidates if other.day == date]
    dated += [other for other in candidates if other.records_end == date.isoformat()]
    if not dated:
        dates = sorted({other.date for other in candidates})
        raise InputError(
            f"No {'withdrawn ' * undo}extract is dated {date}. The latest are: {', '.join(dates[-10:]) or 'none'}."
        )
    return dated[0]


def _listing(archive: Archive) -> list[str]:
    lines, before = [], None
    for number, manifest in enumerate(archive.every_extract(), 1):
        new = [
            name
            for source, files in manifest.files.items()
            if before is None or before.content(source) != manifest.content(source)
            for name in list(files)[-1:]
        ]
        lines.append(
            f"{manifest.date}  {archive.standing(manifest):9}  read on {manifest.read_at[:16]}  extract {number}  "
            f"new: {', '.join(new) or 'no file'}"
        )
        before = manifest
    return lines or ["The archive holds no extract yet."]
