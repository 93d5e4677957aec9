"""A sheet's grid of cells, with its merged ranges, as a table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from cable_pipeline.ingest.cells import Cells, Request, from_values
from cable_pipeline.ingest.headers import find_header

Merged = tuple[tuple[int, int], tuple[int, int]]  # the row and column of its first cell and of its last
MOST_CELLS = 200_000_000


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[Any]]  # all of one width
    merged: list[Merged]


def sheet_cells(file: str, sheet: Sheet, request: Request) -> Cells:
    """A cell that is merged down over several rows holds for each of them. One merged across the table is a heading."""
    rows = sheet.rows
    request.check_size(file, len(rows) - 1, len(rows[0]))
    merged = [(first, last) for first, last in sheet.merged if first[0] < len(rows) and first[1] < len(rows[0])]
    across = {top for (top, left), (_, right) in merged if right - left >= len(rows[0]) / 2 and _is_alone(rows[top])}
    for (top, left), (bottom, _) in merged:
        for row in rows[top + 1 : bottom + 1] if top not in across else ():
            row[left] = rows[top][left]
    header = find_header(rows, request)
    kept = [at for at in range(header.last + 1, len(rows)) if at not in across]

    def column(position: int, chosen: np.ndarray | None) -> tuple[pa.Array, np.ndarray]:
        return from_values([rows[at][position] for at in (kept if chosen is None else [kept[row] for row in chosen])])

    cells = header.over(file, np.array(kept, int) + 1, column, part=sheet.name)
    cells.filtered += [(at + 1, "it is a heading") for at in sorted(across) if at > header.last]
    return cells


def _is_alone(row: list[Any]) -> bool:
    return sum(cell not in ("", None) for cell in row) == 1
