"""The start of a run's database, written while the later stages are still at work."""

import shutil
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

    def begin(self, stage: Stage) -> None:
        """With the tables of this finished stage, and of those before it."""
        self.discard()
        self._add(stage)

    def extend(self, stage: Stage) -> None:
        """Likewise, if this run has begun one. Otherwise the last database holds more."""
        if self._exists:
            self._add(stage)

    def _add(self, stage: Stage) -> None:
        finished = {table.name for own in (*stage.upstream(), stage) for table in own.tables}
        self._store.keep_note(_NOTE, None)  # so that a draft that fails midway is not taken
        write_database(self._store, self._path, [table for table in self._lacking if table.name in finished])
        self._holds = sorted(finished.union(self._holds))
        self._store.keep_note(_NOTE, {"run_id": self._run_id, "tables": self._holds})

    @property
    def _exists(self) -> bool:
        return bool(self._holds) and self._path.exists()

    @property
    def _lacking(self) -> list[Table]:
        return [table for table in PUBLISHED if table.name not in self._holds]

    def take(self, path: Path) -> list[Table] | None:
        """Gives the tables that are still to be written, or None if there is no draft."""
        if not self._exists:
            return None
        shutil.copyfile(self._path, path)  # a moved file would not take on the group of its new folder
        return self._lacking

    def discard(self) -> None:
        self._path.unlink(missing_ok=True)
        self._holds = []
