"""The archive: the only copy of a project's history. The working store can be rebuilt from it.

    files/               the content of every input file (contents.py)
    extracts/            a manifest for each extract, which is never changed (manifest.py, format_1.py)
    amendments.json      which extracts are withdrawn, and which are now read under corrected settings
    snapshots/           the history as of a few extracts, which only saves time (snapshots.py)
    runs.json            the record of published runs

Any other file in its folder is left alone.
"""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from cable_pipeline.errors import NewerFormat, PipelineError
from cable_pipeline.warehouse import format_1
from cable_pipeline.warehouse.contents import Contents
from cable_pipeline.warehouse.disk import write_whole
from cable_pipeline.warehouse.manifest import Manifest, Options

FORMAT = 2
_AMENDMENTS = "amendments.json"

Standing = Literal["stands", "withdrawn", "replaced"]


@dataclass(frozen=True)
class Correction:
    """These extracts' files of one input are to be read with these settings."""

    source: str
    options: Options
    extracts: list[str]


@dataclass
class _Ledger:
    manifests: dict[str, Manifest] = field(default_factory=dict)  # by name, oldest first, as corrected
    is_withdrawn: dict[str, bool] = field(default_factory=dict)
    replaced_by: dict[str, list[str]] = field(default_factory=dict)
    corrections: list[Correction] = field(default_factory=list)

    def apply(self, correction: Correction) -> None:
        self.corrections.append(correction)
        for name in self.manifests.keys() & set(correction.extracts):
            self.manifests[name] = self.manifests[name].read_with(correction.source, correction.options)


class Archive:
    """It reads its manifests once, when first asked. One that is read-only keeps its changes in memory."""

    def __init__(self, state: Path, *, read_only: bool = False) -> None:
        self.folder, self.read_only = state / "archive", read_only
        self.contents = Contents(self.folder / "files")

    @cached_property
    def _ledger(self) -> _Ledger:
        ledger = _Ledger()
        for old in format_1.shelved(self.folder):
            ledger.manifests[old.name] = format_1.as_manifest(old.name, self._read(old.path))
            ledger.is_withdrawn[old.name], ledger.replaced_by[old.name] = old.was_withdrawn, old.replaced_by
        for path in sorted(self.folder.glob("extracts/??????_*.json")):
            ledger.manifests[path.stem] = Manifest(**self._read(path))
        if (self.folder / _AMENDMENTS).exists():
            amendments = self._read(self.folder / _AMENDMENTS)
            ledger.is_withdrawn |= amendments["withdrawn"]
            for correction in amendments["corrections"]:
                ledger.apply(Correction(**correction))
        return ledger

    def every_extract(self) -> list[Manifest]:
        """In the order in which they were read."""
        return list(self._ledger.manifests.values())

    def extracts(self) -> list[Manifest]:
        """Those that stand."""
        return [manifest for manifest in self.every_extract() if self.standing(manifest) == "stands"]

    def withdrawn(self) -> list[Manifest]:
        return [manifest for manifest in self.every_extract() if self.standing(manifest) == "withdrawn"]

    def standing(self, manifest: Manifest) -> Standing:
        is_withdrawn = self._ledger.is_withdrawn.get
        if is_withdrawn(manifest.name):
            return "withdrawn"
        return "stands" if all(map(is_withdrawn, self._ledger.replaced_by.get(manifest.name, []))) else "replaced"

    def inventory(self) -> Iterator[str]:
        """Names for all that it holds, by which a later run can tell a loss. The first format went by dates."""
        for name, manifest in self._ledger.manifests.items():
            yield manifest.date if name in self._ledger.replaced_by else name
        if (self.folder / _AMENDMENTS).exists():
            yield _AMENDMENTS

    def next_name(self, date: str) -> str:
        """Its number is new also to the amendments, which may be about an extract that has been lost."""
        corrected = (name for correction in self._ledger.corrections for name in correction.extracts)
        names = {*self._ledger.manifests, *self._ledger.is_withdrawn, *corrected}
        numbers = [int(name.partition("_")[0]) for name in names if "_" in name]
        return f"{max(numbers, default=0) + 1:06}_{date}"

    def record(self, manifest: Manifest) -> None:
        self._write(self.folder / "extracts" / f"{manifest.name}.json", asdict(manifest))
        self._ledger.manifests[manifest.name] = manifest

    def correct(self, corrections: list[Correction]) -> None:
        for correction in corrections:
            self._ledger.apply(correction)
        if corrections:
            self._write_amendments()

    def withdraw(self, manifest: Manifest, *, undo: bool = False) -> None:
        self._ledger.is_withdrawn[manifest.name] = not undo
        self._write_amendments()

    def _write_amendments(self) -> None:
        corrections = [asdict(correction) for correction in self._ledger.corrections]
        self._write(self.folder / _AMENDMENTS, {"withdrawn": self._ledger.is_withdrawn, "corrections": corrections})

    def runs(self) -> list[dict[str, Any]]:
        path = self.folder / "runs.json"
        return self._read(path)["runs"] if path.exists() else []

    def record_runs(self, runs: list[dict[str, Any]]) -> None:
        self._write(self.folder / "runs.json", {"runs": runs})

    def _write(self, path: Path, document: dict[str, Any]) -> None:
        if not self.read_only:
            write_whole(path, json.dumps({"format": FORMAT, **document}, indent=1).encode())

    def _read(self, path: Path) -> dict[str, Any]:
        try:
            document = json.loads(path.read_bytes())
            version = document.pop("format")
        except (ValueError, KeyError):
            raise PipelineError(
                f"{path} is damaged. Restore it from a backup, or delete it and run once with --accept-shrink."
            ) from None
        if version > FORMAT:
            raise NewerFormat(path)
        return document
