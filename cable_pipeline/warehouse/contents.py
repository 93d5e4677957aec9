"""The content of every input file, once, under its SHA-256: whole in `<hash>.gz`, or as a delta in `<hash>.delta`.

Successive versions of a file are numbered from a whole one, which is 0. Version n is a delta against the version whose
number is n without its lowest binary digit (skip deltas). So a file is read through at most eight deltas, and most
deltas span only a night or two.
"""

import gzip
import hashlib
import struct
import zlib
from dataclasses import dataclass
from pathlib import Path

from cable_pipeline.warehouse import deltas
from cable_pipeline.warehouse.disk import write_whole

_LINK = struct.Struct("<32sHI")  # a delta's base, its version, and the CRC-32 of what follows
_VERSIONS = 256  # from one whole copy to the next
_SLIGHT = 0.01  # a delta that is this share of its file is kept without trying a whole copy
_SMALL_BYTES = 4096  # a file that fits one block of the disk gains nothing from a delta


@dataclass(frozen=True)
class _Delta:
    base: str
    version: int
    changes: bytes


class Contents:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def read(self, digest: str) -> bytes | None:
        """None if it, or a file that it rests on, is missing or damaged."""
        content = self._unchecked(digest)
        return content if content is not None and hashlib.sha256(content).hexdigest() == digest else None

    def holds(self, digest: str) -> bool:
        return self.read(digest) is not None

    def pack(self, digest: str, content: bytes, previous: str | None) -> dict[Path, bytes]:
        """The file to write for this content, unless a sound one is there. `previous` is its last version."""
        if self.holds(digest):
            return {}
        # A damaged file is mended by a whole copy, since the last version may itself rest on it.
        is_new = not (self._whole_path(digest).exists() or self._delta_path(digest).exists())
        delta = self._as_delta(content, previous) if previous and is_new and len(content) > _SMALL_BYTES else None
        if delta and len(delta) < _SLIGHT * len(content):
            return {self._delta_path(digest): delta}
        whole = gzip.compress(content, 1, mtime=0)
        if delta and len(delta) < len(whole) / 2:
            return {self._delta_path(digest): delta}
        return {self._whole_path(digest): whole}

    def keep(self, packed: dict[Path, bytes]) -> None:
        for path, content in packed.items():
            write_whole(path, content)

    def _whole_path(self, digest: str) -> Path:
        return self.folder / f"{digest}.gz"

    def _delta_path(self, digest: str) -> Path:
        return self.folder / f"{digest}.delta"

    def _as_delta(self, content: bytes, previous: str) -> bytes | None:
        base, link = previous, self._delta(previous)
        version = link.version + 1 if link else 1
        while link and link.version > version & (version - 1):
            base, link = link.base, self._delta(link.base)
        if version >= _VERSIONS or (old := self.read(base)) is None:
            return None
        changes = deltas.difference(old, content)
        if deltas.patched(old, changes) != content:
            raise AssertionError("a delta does not give its file back")
        return _LINK.pack(bytes.fromhex(base), version, zlib.crc32(changes)) + changes

    def _delta(self, digest: str) -> _Delta | None:
        """None if the content is kept whole, or not soundly."""
        if self._whole_path(digest).exists():
            return None
        try:
            stored = self._delta_path(digest).read_bytes()
            base, version, checksum = _LINK.unpack_from(stored)
        except (OSError, struct.error):
            return None
        changes = stored[_LINK.size :]
        return _Delta(base.hex(), version, changes) if changes and zlib.crc32(changes) == checksum else None

    def _unchecked(self, digest: str) -> bytes | None:
        if link := self._delta(digest):
            base = self._unchecked(link.base)
            return None if base is None else deltas.patched(base, link.changes)
        try:
            return gzip.decompress(self._whole_path(digest).read_bytes())
        except (OSError, EOFError, zlib.error):
            return None
