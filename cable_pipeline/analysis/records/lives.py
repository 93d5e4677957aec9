"""The register's lives on their way to `core.segments`, while their gaps are filled."""

from typing import Self

import numpy as np
import pyarrow as pa

from cable_pipeline.warehouse.store import Store, sql_file


class Lives:
    """SQL sees them as the table `lives`.

    They are held in Arrow, where a column can be changed without copying or sorting the others.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        rows = store.query(sql_file("records/core/lives")).to_arrow_table()
        self._offer(rows.append_column("segment_key", pa.array(np.arange(1, len(rows) + 1))))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._store.connection.unregister("lives")

    def amend(self, changes: pa.Table) -> None:
        """Give the lives that `segment_key` names the values in the other columns."""
        if not len(changes):
            return
        rows = self._rows
        taken_from = np.arange(len(rows))
        taken_from[changes["segment_key"].to_numpy() - 1] = len(rows) + np.arange(len(changes))
        for name in changes.drop_columns("segment_key").column_names:
            old_and_new = pa.chunked_array(
                [*rows[name].chunks, *changes[name].cast(rows[name].type).chunks], rows[name].type
            )
            rows = rows.set_column(rows.column_names.index(name), name, old_and_new.take(taken_from))
        self._offer(rows)

    def amend_by(self, sql_name: str) -> None:
        self.amend(self._store.query(sql_file(sql_name)).to_arrow_table())

    def _offer(self, rows: pa.Table) -> None:
        self._rows = rows
        self._store.connection.register("lives", rows)
