"""The archive: every input file once, by content hash, and a manifest for each extract.

    files/<sha256>.gz          the content
    extracts/<date>.json       which files made the extract of that date, and the settings they were read with
    withdrawn/<date>.json      the same, for an extract that the user withdrew
    runs.json                  the record of published runs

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
        """Of these contents by hash, those that the archive lacks, compressed."""
        return {
            digest: gzip.compress(content, 1, mtime=0)
            for digest, content in contents.items()
            if not self._file(digest).exists()
        }

    def keep(self, packed: dict[str, bytes]) -> None:
        for digest, content in packed.items():
            write_whole(self._file(digest), content)

    def _file(self, digest: str) -> Path:
        return self.folder / "files" / f"{digest}.gz"

    def content(self, digest: str) -> bytes:
        path = self._file(digest)
        try:
            content = gzip.decompress(path.read_bytes())
        except (OSError, EOFError, zlib.error):
            content = None
        if content is None or hashlib.sha256(content).hexdigest() != digest:
            dates = ", ".join(manifest.date for manifest in self.extracts() if digest in manifest.hashes())
            raise PipelineError(
                f"{path} is missing or damaged. Restore it from a backup, or withdraw the extracts that need it: "
                f"{dates}."
            )
        return content

    def extracts(self, shelf: str = "extracts") -> list[Manifest]:
        """Oldest first."""
        return [Manifest(**self._read(path)) for path in sorted((self.folder / shelf).glob("*.json"))]

    def withdrawn(self) -> list[Manifest]:
        return self.extracts("withdrawn")

    def record(self, manifest: Manifest) -> None:
        self._write(self.folder / "extracts" / f"{manifest.date}.json", asdict(manifest))

    def withdraw(self, date: datetime.date, *, undo: bool = False) -> None:
        origin, target = ("withdrawn", "extracts") if undo else ("extracts", "withdrawn")
        path, moved = (self.folder / shelf / f"{date}.json" for shelf in (origin, target))
        if not path.exists():
            dates = ", ".join(other.stem for other in sorted(path.parent.glob("*.json"))[-10:]) or "none"
            raise InputError(f"No {'withdrawn ' * undo}extract is dated {date}. The latest are: {dates}.")
        if undo and moved.exists():
            raise InputError(f"Another extract is now dated {date}, and it stands in place of the withdrawn one.")
        moved.parent.mkdir(exist_ok=True)
        path.replace(moved)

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
