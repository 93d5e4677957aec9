"""Copies of some of the store's tables, each under a key that says what they were made from.

They only save time: one that is missing or damaged is done without.
"""

import io
import zipfile
from collections.abc import Collection, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from cable_pipeline.tables.description import Table
from cable_pipeline.warehouse.disk import write_whole
from cable_pipeline.warehouse.store import Store


class Snapshots:
    """Each is a zip of Parquet files, whose checksums show any damage."""

    def __init__(self, archive_folder: Path) -> None:
        self.folder = archive_folder / "snapshots"

    def held(self) -> set[str]:
        return {path.stem for path in self.folder.glob("*.zip")}

    def save(self, key: str, store: Store, tables: Sequence[Table]) -> None:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as packed:
            for table in tables:
                rows = pa.BufferOutputStream()
                pq.write_table(store.query(f"FROM {table.name}").to_arrow_table(), rows, compression="zstd")
                packed.writestr(f"{table.name}.parquet", rows.getvalue().to_pybytes())
        write_whole(self.folder / f"{key}.zip", content.getbuffer())

    def load(self, key: str, store: Store, tables: Sequence[Table]) -> bool:
        """Whether it could be read. If not, the store is untouched."""
        try:
            with zipfile.ZipFile(self.folder / f"{key}.zip") as packed:
                files = {table: packed.read(f"{table.name}.parquet") for table in tables}
        except (OSError, EOFError, KeyError, ValueError, NotImplementedError, RuntimeError, zipfile.BadZipFile):
            return False
        for table, content in files.items():
            store.copy_in(table, pq.read_table(pa.BufferReader(content)))
        return True

    def keep_only(self, keys: Collection[str]) -> None:
        for key in self.held().difference(keys):
            (self.folder / f"{key}.zip").unlink()
