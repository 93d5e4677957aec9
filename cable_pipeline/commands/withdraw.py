"""`cable-pipeline withdraw`: taking a bad extract out of the history, or listing the extracts."""

import contextlib
import datetime
from pathlib import Path

from cable_pipeline.errors import printable
from cable_pipeline.settings import load_project
from cable_pipeline.warehouse.archive import Archive
from cable_pipeline.warehouse.disk import project_lock
from cable_pipeline.warehouse.store import Store


def main(folder: Path, date: datetime.date | None, undo: bool) -> None:
    project = load_project(folder)
    archive = Archive(project.state)
    if date is None:
        listed = [(manifest, "stands") for manifest in archive.extracts()] + [
            (manifest, "withdrawn") for manifest in archive.withdrawn()
        ]
        for manifest, state in sorted(listed, key=lambda entry: entry[0].date):
            print(
                printable(
                    f"{manifest.date}  {state:9}  read on {manifest.read_on}  "
                    f"{', '.join(spec['path'] for spec in manifest.inputs.values())}"
                )
            )
        if not listed:
            print("The archive holds no extract yet.")
        return
    with project_lock(project.state, project.settings.operations.lock_wait_seconds):
        archive.withdraw(date, undo=undo)
        # Until the history is folded again, no partial rerun may publish what rests on the old one.
        with contextlib.closing(Store.open(project.store_path)) as store:
            store.keep_note("extracts", None)
    print(
        f"The extract of {date} {'stands again' if undo else 'is withdrawn'}. "
        "The next run rebuilds the history from the archive; "
        "if the input files are still the bad ones, add --from-archive."
    )
    if not undo and (earlier := archive.standing(date)):
        print(f"The export that it had replaced, read on {earlier.read_on}, stands again. It can be withdrawn too.")
