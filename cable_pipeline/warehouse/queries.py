"""The stored queries. A file's first comment lines say what it answers and, as `$name: meaning`, what it takes."""

import contextlib
import re
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import duckdb

from cable_pipeline import bundled
from cable_pipeline.errors import InputError
from cable_pipeline.warehouse.store import CONFIG

_PARAMETER = re.compile(r"-- \$(\w+): (.*?)(?: \(default: (.*)\))?$", re.MULTILINE)


@dataclass(frozen=True)
class StoredQuery:
    name: str
    sql: str

    @property
    def summary(self) -> str:
        return self.sql.partition("\n")[0].removeprefix("-- ")

    @property
    def parameters(self) -> dict[str, tuple[str, str | None]]:
        """Each one's meaning, and its default if it has one."""
        return {found[1]: (found[2], found[3]) for found in _PARAMETER.finditer(self.sql)}


def stored_queries() -> dict[str, StoredQuery]:
    return {
        path.stem: StoredQuery(path.stem, path.read_text(encoding="utf-8"))
        for path in sorted((bundled.SQL / "queries").glob("*.sql"))
    }


@contextlib.contextmanager
def open_published(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """Read-only; and from a copy, if another program holds the file for writing."""
    if not path.exists():
        raise InputError(f"{path} does not exist yet. Make it with `cable-pipeline run`.")
    with contextlib.ExitStack() as held:
        try:
            connection = duckdb.connect(path, read_only=True, config=CONFIG)
        except duckdb.IOException:
            copy = shutil.copy(path, held.enter_context(tempfile.TemporaryDirectory()))
            connection = duckdb.connect(copy, read_only=True, config=CONFIG)
        yield held.enter_context(connection)
