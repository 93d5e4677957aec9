"""The archive: every input file once, by content hash, and a manifest for each extract.

    files/<sha256>.gz           the content
    extracts/<date>.json        which files made the extract of that date, and the settings they were read with
    replaced/<date>.<n>.json    the same, for one that a later export of its date has replaced
    withdrawn/<date>.<n>.json   the same, for one that the user withdrew
    runs.json                   the record of published runs

It is the only copy of a project's history. The working store can be rebuilt from it.
"""

import datetime
import gzip
import hashlib
import json
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from cable_pipeline.errors import InputError, NewerFormat, PipelineError
from cable_pipeline.warehouse.disk import write_whole

FORMAT = 1


@dataclass(frozen=True)
class Manifest:
    """All that is needed to read an extract again."""

    date: str
    read_on: str
    inputs: dict[str, dict[str, Any]]  # by source: its settings
    files: dict[str, dict[str, dict[str, str]]]  # by source, dataset and member: the content hash
    factor_columns: list[str]
    second_life_years: float

    @property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps(asdict(self), sort_keys=True).encode()).hexdigest()

    def hashes(self) -> set[str]:
        return {
            digest for datasets in self.files.values() for members in datasets.values() for digest in members.values()
        }


class Archive:
    def __init__(self, state: Path) -> None:
        self.folder = state / "archive"

    def pack(self, contents: dict[str, bytes]) -> dict[str, bytes]:
        """Of these contents by hash, those of which the archive has no sound copy, compressed."""
        return {
            digest: gzip.compress(content, 1, mtime=0)
            for digest, content in contents.items()
            if self._sound_content(digest) is None
        }

    def keep(self, packed: dict[str, bytes]) -> None:
        for digest, content in packed.items():
            write_whole(self._file(digest), content)

    def _file(self, digest: str) -> Path:
        return self.folder / "files" / f"{digest}.gz"

    def _sound_content(self, digest: str) -> bytes | None:
        try:
            content = gzip.decompress(self._file(digest).read_bytes())
        except (OSError, EOFError, zlib.error):
            return None
        return content if hashlib.sha256(content).hexdigest() == digest else None

    def content(self, digest: str) -> bytes:
        if (content := self._sound_content(digest)) is None:
            dates = ", ".join(manifest.date for manifest in self.extracts() if digest in manifest.hashes())
            raise PipelineError(
                f"{self._file(digest)} is missing or damaged. Restore it from a backup, or withdraw the extracts that "
                f"need it: {dates}."
            )
        return content

    def extracts(self, shelf: str = "extracts") -> list[Manifest]:
        """Oldest first."""
        return [Manifest(**self._read(path)) for path in sorted((self.folder / shelf).glob("*.json"))]

    def withdrawn(self) -> list[Manifest]:
        return self.extracts("withdrawn")

    def standing(self, date: datetime.date | str) -> Manifest | None:
        return Manifest(**self._read(path)) if (path := self._standing(date)).exists() else None

    def record(self, manifest: Manifest) -> None:
        """An earlier export of its date is kept aside, in case this one is withdrawn."""
        before = self.standing(manifest.date)
        if before and before.inputs == manifest.inputs and before.files != manifest.files:
            self._shelve(manifest.date, "replaced")
        self._write(self._standing(manifest.date), asdict(manifest))

    def withdraw(self, date: datetime.date, *, undo: bool = False) -> None:
        """Any extract that it had replaced stands again."""
        origin, target = ("withdrawn", "replaced") if undo else ("replaced", "withdrawn")
        returning, path = self._shelved(date, origin), self._standing(date)
        if not (returning if undo else path.exists()):
            dates = sorted({other.date for other in (self.withdrawn() if undo else self.extracts())})
            raise InputError(
                f"No {'withdrawn ' * undo}extract is dated {date}. The latest are: {', '.join(dates[-10:]) or 'none'}."
            )
        if path.exists():
            self._shelve(date, target)
        if returning:
            returning[-1].replace(path)
        else:
            path.unlink()

    def _standing(self, date: datetime.date | str) -> Path:
        return self.folder / "extracts" / f"{date}.json"

    def _shelved(self, date: datetime.date | str, shelf: str) -> list[Path]:
        return sorted((self.folder / shelf).glob(f"{date}.*.json"))

    def _shelve(self, date: datetime.date | str, shelf: str) -> None:
        """Copy the standing manifest, so that a kill leaves the date with one."""
        number = max((int(path.suffixes[0][1:]) for path in self._shelved(date, shelf)), default=0) + 1
        write_whole(self.folder / shelf / f"{date}.{number:06}.json", self._standing(date).read_bytes())

    def runs(self) -> list[dict[str, Any]]:
        path = self.folder / "runs.json"
        return self._read(path)["runs"] if path.exists() else []

    def record_runs(self, runs: list[dict[str, Any]]) -> None:
        self._write(self.folder / "runs.json", {"runs": runs})

    def _write(self, path: Path, document: dict[str, Any]) -> None:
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
