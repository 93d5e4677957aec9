"""How far back a change of an input's settings reaches.

Settings change for one of two reasons. Either they were wrong, and the earlier extracts should be read anew; or the
export has changed, and they should not. The rows tell which: going back one extract at a time, the changed keys are
applied for as long as they make each extract agree with the one after it about as well as its own settings do.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cable_pipeline.errors import InputError, PipelineError
from cable_pipeline.ingest.extract import Rereading, rejected_table
from cable_pipeline.ingest.history.known import ACCUMULATED, WINDOWS, statement
from cable_pipeline.settings.records import Limits
from cable_pipeline.warehouse.archive import Archive, Correction
from cable_pipeline.warehouse.manifest import Manifest, Options
from cable_pipeline.warehouse.store import Store

_AS_WELL = 0.9  # of the rows that agree under an extract's own settings
_MORE_REJECTED = 0.2  # the further share of rows that the new settings may reject


@dataclass(frozen=True)
class _Rows:
    """One reading of one input."""

    digests: np.ndarray
    rejected_share: float

    @classmethod
    def of(cls, store: Store, source: str) -> "_Rows":
        digests = store.query(statement("row_digests"), table=f"raw.{source}").fetchnumpy()["digest"]
        rejected = store.count(rejected_table(source))
        return cls(np.unique(digests), rejected / max(rejected + len(digests), 1))

    def __len__(self) -> int:
        return len(self.digests)

    def shared_with(self, other: "_Rows") -> int:
        return len(np.intersect1d(self.digests, other.digests, assume_unique=True))


def corrections(store: Store, archive: Archive, tonight: Manifest, limits: Limits) -> list[Correction]:
    """What tonight's settings correct in the archived extracts. The store's raw tables hold tonight's rows."""
    found: list[Correction] = []
    for source in tonight.inputs:
        last = next((manifest for manifest in reversed(archive.extracts()) if source in manifest.inputs), None)
        if last is None or last.options(source) == tonight.options(source):
            continue
        if source in ACCUMULATED:
            reached = _Search(archive, source, limits).back_from(tonight, last, _Rows.of(store, source))
        else:  # only its latest files are ever read
            reached = iter([(last, tonight.options(source))] * (last.content(source) == tonight.content(source)))
        for manifest, options in reached:
            if not (found and (found[-1].source, found[-1].options) == (source, options)):
                found.append(Correction(source, options, []))
            found[-1].extracts.append(manifest.name)
    return found


@dataclass(frozen=True)
class _Search:
    archive: Archive
    source: str
    limits: Limits

    def back_from(self, tonight: Manifest, last: Manifest, later_rows: _Rows) -> Iterator[tuple[Manifest, Options]]:
        """Each extract that the change from `last` to `tonight` reaches, with its new settings."""
        later = tonight
        for manifest in reversed(self.archive.every_extract()):
            own = manifest.options(self.source)
            options = _changed_alike(own, last.options(self.source), tonight.options(self.source)) or {}
            if self.source not in manifest.inputs or options == own:
                continue
            corrected = manifest.read_with(self.source, options)
            if (manifest.content(self.source), options) == (later.content(self.source), later.options(self.source)):
                yield manifest, options
                continue
            rows, stands = self._read(corrected), self.archive.standing(manifest) == "stands"
            if rows is None or not self._fits(rows, manifest, later_rows):
                if stands:
                    return
            elif len(rows) or not own.get("keep"):  # else `keep` may name what the export now calls the same thing
                yield manifest, options
                if stands and len(rows):
                    later, later_rows = corrected, rows

    def _fits(self, rows: _Rows, manifest: Manifest, later_rows: _Rows) -> bool:
        shared = rows.shared_with(later_rows)
        if not shared and self.source not in WINDOWS:  # only windows can have nothing in common when read rightly
            return False
        if shared > _AS_WELL * len(later_rows) or (own := self._read(manifest)) is None:
            return True
        own_shared = own.shared_with(later_rows)
        is_as_valid = rows.rejected_share <= own.rejected_share + _MORE_REJECTED
        return shared > own_shared or (shared >= _AS_WELL * own_shared and is_as_valid)

    def _read(self, manifest: Manifest) -> _Rows | None:
        with Rereading.of(self.archive, manifest, self.limits) as rereading:
            try:
                return _Rows.of(rereading.staged(self.source), self.source)
            except PipelineError as error:
                if isinstance(error, InputError) or self.archive.standing(manifest) != "stands":
                    return None
                raise  # a damaged file must not pass for a change in the export


def _changed_alike(own: Any, before: Any, after: Any) -> Any:
    """An extract's settings with each change from `before` to `after` made where they were as `before`."""
    if own == before:
        return after
    if not any(isinstance(value, dict) for value in (own, before, after)):
        return own
    own, before, after = own or {}, before or {}, after or {}
    merged = {key: _changed_alike(own.get(key), before.get(key), after.get(key)) for key in own | after}
    return {key: value for key, value in merged.items() if value is not None} or None
