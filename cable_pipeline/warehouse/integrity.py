"""Whether the store's file is sound, and whether it is as the last run left it.

Reading all of a large store takes seconds. So a run leaves a *seal*, and a file that still matches its seal is not
read first, unless that run failed. DuckDB checks each block that it does read. A run that is killed leaves no seal,
and nothing can then show that no other program has written to the file since.
"""

import hashlib
import json
import os
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import duckdb

from cable_pipeline.errors import NewerFormat, PipelineError

_NOT_DAMAGE = ("lock", "no space", "permission", "used by another process", "read-only", "out of memory")
_HEADER_BYTES = 3 * 4096  # DuckDB's headers, which count its checkpoints


@dataclass(frozen=True)
class Seal:
    header: str  # changes when DuckDB writes to the file
    size: int
    modified_ns: int  # changes when anything does, and with most ways of copying
    version: int  # of the store's format
    is_sound: bool = True  # damage may be what made a run fail

    @classmethod
    def of(cls, path: Path, version: int) -> "Seal":
        with path.open("rb") as file:
            header = hashlib.sha256(file.read(_HEADER_BYTES) + b"log" * _log(path).exists()).hexdigest()
        return cls(header, path.stat().st_size, path.stat().st_mtime_ns, version)


@dataclass(frozen=True)
class Condition:
    version: int  # 0 for a store that is yet to be made
    is_untouched: bool


def companions(path: Path) -> tuple[Path, ...]:
    """The store, with the files that belong beside it."""
    return path, _log(path), _seal_path(path)


def seal(path: Path, version: int, *, is_sound: bool) -> None:
    _seal_path(path).write_text(json.dumps(asdict(replace(Seal.of(path, version), is_sound=is_sound))))


def unseal(path: Path) -> None:
    _seal_path(path).unlink(missing_ok=True)


def condition(path: Path, config: dict[str, Any], latest_version: int) -> Condition:
    """A damaged store is set aside. Call this first: closing the file would drop a lock that DuckDB holds on it."""
    if (last := _last_seal(path)) and Seal.of(path, last.version) == last:
        return Condition(last.version, is_untouched=True)
    was_left_alone = is_untouched(path)
    return Condition(_sound_version(path, config, latest_version), was_left_alone)


def is_untouched(path: Path) -> bool:
    """Whether no program has written to the store since it was sealed."""
    last = _last_seal(path)
    return last is not None and Seal.of(path, last.version).header == last.header


def _last_seal(path: Path) -> Seal | None:
    try:
        return Seal(**json.loads(_seal_path(path).read_bytes())) if os.access(path, os.R_OK) else None
    except (OSError, ValueError, TypeError):
        return None


def _log(path: Path) -> Path:
    return path.with_name(path.name + ".wal")


def _seal_path(path: Path) -> Path:
    return path.with_name(path.name + ".seal")


def _sound_version(path: Path, config: dict[str, Any], latest_version: int) -> int:
    """The format version of the file, after reading all of it; 0 once a missing or damaged one is out of the way."""
    try:
        if path.exists():
            with duckdb.connect(path, read_only=True, config=config) as connection:
                [(version,)] = connection.execute("SELECT version FROM meta.format").fetchall()
                tables = connection.execute("SELECT schema_name, table_name FROM duckdb_tables()").fetchall()
                for schema, name in tables if version <= latest_version else ():
                    connection.execute(f'SELECT max(hash(*COLUMNS(*))) FROM "{schema}"."{name}"').fetchall()
                return version
    except duckdb.Error as error:
        reason = str(error).lower().replace(str(path).lower(), "").replace("block", "")
        if "newer version" in reason:
            raise NewerFormat(path) from None
        if any(cause in reason for cause in _NOT_DAMAGE):
            raise PipelineError(f"{path} cannot be opened: {error}\nClose any program that has it open.") from None
        path.replace(path.with_suffix(".damaged"))
    _log(path).unlink(missing_ok=True)
    return 0
