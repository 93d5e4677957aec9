"""The start of a run's database, written while the later stages are still at work."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from cable_pipeline.analysis.stage import Stage
from cable_pipeline.settings import Project
from cable_pipeline.tables import PUBLISHED
from cable_pipeline.tables.description import Table
from cable_pipeline.warehouse.publish import write_database
from cable_pipeline.warehouse.store import Store

_NOTE = "draft"


class Draft:
    """Only the run that wrote it takes it, since it is never flushed to the disk."""

    def __init__(self, store: Store, project: Project, run_id: str) -> None:
        self._store, self._run_id, self._path = store, run_id, project.scratch / "draft.duckdb"
        note = store.note(_NOTE)
        self._holds: list[str] = note["tables"] if note and note["run_id"] == run_id else []

    def write(self, stages: Sequence[Stage]) -> None:
        """With the tables of these finished stages."""
        finished = {table.name for stage in stages for table in stage.tables}
        self.discard()
        write_database(self._store, self._path, [table for table in PUBLISHED if table.name in finished])
        self._store.keep_note(_NOTE, {"run_id": self._run_id, "tables": sorted(finished)})

    def take(self, path: Path) -> list[Table] | None:
        """Gives the tables that are still to be written, or None if there is no draft."""
        if not (self._holds and self._path.exists()):
            return None
        shutil.copyfile(self._path, path)  # a moved file would not take on the group of its new folder
        return [table for table in PUBLISHED if table.name not in self._holds]

    def discard(self) -> None:
        self._path.unlink(missing_ok=True)
