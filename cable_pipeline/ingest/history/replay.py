"""Bringing the schema `known` up to a list of extracts, with the least work.

The state after each extract has a key, which is a hash of all that it was made from. The work starts from the latest
key that the store or a snapshot holds. On an ordinary night that is the store's, and nothing is read again.
"""

import contextlib
import hashlib
import json
import logging
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate

import duckdb

from cable_pipeline.errors import InputError, PipelineError
from cable_pipeline.ingest.extract import Rereading, archived_datasets
from cable_pipeline.ingest.history import known
from cable_pipeline.ingest.history.fold import Step, fold_in
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.warehouse.code_version import code_version
from cable_pipeline.warehouse.disk import project_lock
from cable_pipeline.warehouse.integrity import is_untouched
from cable_pipeline.warehouse.manifest import Manifest
from cable_pipeline.warehouse.snapshots import Snapshots
from cable_pipeline.warehouse.store import CONFIG, HISTORY_KEY, Store

SNAPSHOT_EVERY = 32  # extracts
_SHORTFALLS = "shortfalls"  # the store's note, by extract


class Replay:
    def __init__(self, store: Store, intake: Intake) -> None:
        self._store, self._intake = store, intake
        self._settings, self._archive = intake.project.settings, intake.archive
        self._snapshots = Snapshots(self._archive.folder)

    @property
    def key(self) -> str:
        """Of what `known` holds now."""
        return self._store.note(HISTORY_KEY)

    def bring_up(self, extracts: list[Manifest]) -> None:
        with self._store.transaction():  # so that the store keeps its history if the archive cannot give it back
            done = self._resume(self._keys(extracts))
            self._refuse_lost_files(extracts, done)
        if len(extracts) - done > SNAPSHOT_EVERY:
            logging.getLogger("cable_pipeline").warning(f"Reading {len(extracts) - done:,} archived extracts again.")
        for at in range(done, len(extracts)):
            with Rereading.of(self._archive, extracts[at], self._settings.limits) as rereading:
                try:
                    note_shortfall = partial(self._note_shortfall, extracts[at], rereading)
                    self.add(extracts[at], extracts[:at], rereading.staged, note_shortfall)
                except InputError as error:
                    raise InputError(
                        f"The archived extract of {extracts[at].date} can no longer be read: {error}\n"
                        "If no setting under [limits] is the cause, withdraw it."
                    ) from None
            self.keep_snapshot(at + 1)

    def _refuse_lost_files(self, extracts: list[Manifest], done: int) -> None:
        for at in range(done, len(extracts)):
            for source in known.ACCUMULATED:
                if not at or extracts[at].content(source) != extracts[at - 1].content(source):
                    archived_datasets(self._archive, extracts[at], source)

    def _note_shortfall(self, manifest: Manifest, rereading: Rereading) -> None:
        found = [
            f"{now:,} of {first:,} in the {source} of {manifest.date}"
            for source, now in rereading.loaded_rows.items()
            if now < (first := manifest.loaded_rows.get(source, 0))
        ]
        noted = self._store.note(_SHORTFALLS) or {}
        if found != noted.get(manifest.name, []):
            self._store.keep_note(_SHORTFALLS, noted | {manifest.name: found})

    def shortfalls(self) -> list[str]:
        """Where an extract that stands gave fewer rows when it was read again than it had at first."""
        noted = self._store.note(_SHORTFALLS) or {}
        return [own for manifest in self._archive.extracts() for own in noted.get(manifest.name, [])]

    def accept_shortfalls(self) -> None:
        self._store.keep_note(_SHORTFALLS, {})

    def add(
        self,
        manifest: Manifest,
        earlier: list[Manifest],
        staged: Callable[[str], Store],
        approve: Callable[[], None] = lambda: None,
    ) -> None:
        """Fold one extract in after the earlier ones. `approve` sees the result, and undoes it by raising an error."""
        with self._store.transaction():
            fold_in(self._store, Step(manifest, earlier, staged, self._settings.quality.second_life_years))
            self._store.keep_note(HISTORY_KEY, _next_key(self.key, manifest))
            approve()
        if earlier:
            self._store.execute("CHECKPOINT")  # until then DuckDB holds every table that was replaced

    def keep_snapshot(self, done: int) -> None:
        """If the state after this many extracts is one of the few that are kept."""
        if self._archive.read_only or done % SNAPSHOT_EVERY:
            return
        keys = self._keys(self._archive.extracts())
        wanted = {keys[count] for count in _snapshot_counts(len(keys) - 1)}
        if self.key in wanted:
            self._snapshots.save(self.key, self._store, known.TABLES)
            self._snapshots.keep_only(wanted)

    def _keys(self, extracts: list[Manifest]) -> list[str]:
        """Before the first extract, and after each. Other code may read them otherwise, and so makes other keys."""
        seed = [code_version(), self._settings.quality.second_life_years]
        return list(accumulate(extracts, _next_key, initial=_digest(seed)))

    def _resume(self, keys: list[str]) -> int:
        """Start from the latest of these states that is at hand. Gives the number of extracts in it."""
        if self._archive.read_only and self.key is None:
            self._borrow(keys)
        done = keys.index(self.key) if self.key in keys and not self._intake.force else -1
        held = self._snapshots.held()
        for count in range(len(keys) - 1, done, -1):
            if count == 0:
                self._store.write_all({table: [] for table in known.TABLES})
            elif not (keys[count] in held and self._snapshots.load(keys[count], self._store, known.TABLES)):
                continue
            self._store.keep_note(HISTORY_KEY, keys[count])
            return count
        return done

    def _borrow(self, keys: list[str]) -> None:
        """Copy `known` from the project's own store into one in memory, unless a run has it or it is of no use."""
        project = self._intake.project
        if not is_untouched(project.store_path):
            return
        with (
            contextlib.suppress(PipelineError, OSError, duckdb.Error),
            project_lock(project.state, 0, quiet=True),
            contextlib.closing(Store(duckdb.connect(project.store_path, read_only=True, config=CONFIG))) as own,
        ):
            if (key := own.note(HISTORY_KEY)) in keys:
                for table in known.TABLES:
                    self._store.copy_in(table, own.query(f"FROM {table.name}").to_arrow_table())
                self._store.keep_note(HISTORY_KEY, key)


def _snapshot_counts(extracts: int) -> Iterator[int]:
    """The latest two, and ever fewer further back: withdrawing a recent extract is quick, and they take little room."""
    number = extracts // SNAPSHOT_EVERY
    if number > 1:
        yield (number - 1) * SNAPSHOT_EVERY
    while number:
        yield number * SNAPSHOT_EVERY
        number &= number - 1


def _next_key(key: str, manifest: Manifest) -> str:
    inputs = {source: (manifest.files.get(source), manifest.options(source)) for source in known.ACCUMULATED}
    return _digest([key, manifest.date, manifest.date_at_most, manifest.read_on, manifest.postdated_rows, inputs])


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
