"""Taking over from the last outputs what this run would only write again.

A file is taken only if it is, byte for byte, the one that was published, and it is copied first.
"""

import hashlib
import json
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cable_pipeline.analysis.stage import Stage
from cable_pipeline.reporting.workbook import renumber_workbook
from cable_pipeline.settings import Project
from cable_pipeline.tables import PUBLISHED
from cable_pipeline.tables.description import Table
from cable_pipeline.tables.records import WARNINGS
from cable_pipeline.warehouse.provenance import provenances
from cable_pipeline.warehouse.publish import DATABASE, GEOPACKAGE, WORKBOOK
from cable_pipeline.warehouse.store import Store

_NOTE = "published"


@dataclass(frozen=True)
class Versions:
    """Each is the same for two runs only if what it stands for is."""

    tables: dict[str, str]  # by name, but for those that every run writes
    results: str  # all of those together
    edition: str  # and the settings and the warnings

    @classmethod
    def of(cls, store: Store, project: Project, stages: Sequence[Stage]) -> "Versions":
        made = provenances(store)
        results = _digest([made[stage.name].version for stage in stages])
        owned = {table.name: made[stage.name].version for stage in stages for table in stage.tables}
        lasting = (table for table in PUBLISHED if table != WARNINGS and not table.name.startswith("meta."))
        said = store.execute(f"FROM {WARNINGS.name} ORDER BY ALL")
        edition = _digest([results, project.settings.model_dump_json(exclude_unset=True), said, str(project.what_if)])
        return cls({table.name: owned.get(table.name, results) for table in lasting}, results, edition)


class LastOutputs:
    def __init__(self, store: Store, folder: Path, now: Versions) -> None:
        self._store, self._folder, self._now = store, folder, now
        note = store.note(_NOTE) or {"hashes": {}, "versions": vars(Versions({}, "", ""))}
        self._hashes, self._then = note["hashes"], Versions(**note["versions"])
        self._new_hashes: dict[str, str] = {}

    def take_database(self, path: Path) -> list[Table]:
        """Gives the tables that are still to be written. Where that is nearly all, a new file is quicker."""
        versions, earlier = self._now.tables, self._then.tables
        kept = [table for table in PUBLISHED if versions.get(table.name, "new") == earlier.get(table.name)]
        if len(kept) > len(PUBLISHED) / 4 and self._take(DATABASE, path):
            return [table for table in PUBLISHED if table not in kept]
        return list(PUBLISHED)

    def take_geopackage(self, path: Path) -> bool:
        return self._now.results == self._then.results and self._take(GEOPACKAGE, path)

    def take_workbook(self, path: Path, run_number: int) -> bool:
        last = path.with_suffix(".last")
        if not (self._now.edition == self._then.edition and self._take(WORKBOOK, last)):
            return False
        renumber_workbook(last, path, run_number)
        last.unlink()
        return True

    def hash_successor(self, path: Path) -> None:
        self._new_hashes[path.name] = _hash(path)

    def note_successors(self) -> None:
        """If they then fail to be published, the files in place will not match, and none is taken."""
        self._store.keep_note(_NOTE, {"hashes": self._new_hashes, "versions": vars(self._now)})

    def _take(self, name: str, path: Path) -> bool:
        try:
            shutil.copyfile(self._folder / name, path)
            if _hash(path) == self._hashes.get(name):
                return True
        except OSError:  # it has gone, or another program holds it
            pass
        path.unlink(missing_ok=True)
        return False


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()
