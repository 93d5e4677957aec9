"""The register's further columns, kept as JSON so that they can be tried as factors of the hazard."""

import json
from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.mapping import FACTOR, Mapped
from cable_pipeline.ingest.parsing import TextColumns
from cable_pipeline.ingest.values import parse_categories

_MOST_LEVELS, _MOST_OFFERED, _GLANCE = 24, 12, 500


def attributes(text: TextColumns) -> pd.Series | None:
    """The columns of `hazard.factors`, and the first unmapped ones that have a few distinct values."""
    columns = {name.removeprefix(FACTOR): cells for name, (cells, _) in text.columns.items() if name.startswith(FACTOR)}
    most = len(columns) + _MOST_OFFERED
    levels = {header: _levels(cells) for header, cells in columns.items()}
    for header in dict.fromkeys(header for part in text.parts for header in _spare(part)):
        if len(levels) < most and (cells := _if_few_values(text.parts, header)) is not None:
            found = _levels(cells)
            if 2 <= len(set(found.dictionary.to_pylist()) - {""}) <= _MOST_LEVELS:
                levels.setdefault(header, found)
    if not levels:
        return None
    members = [
        pa.array([f"{json.dumps(header)}: {json.dumps(level)}" for level in found.dictionary.to_pylist()], pa.string())
        .cast(pa.large_string())
        .take(found.indices)
        for header, found in levels.items()
    ]
    opening, comma, closing, nothing = (pa.scalar(mark, pa.large_string()) for mark in ("{", ", ", "}", ""))
    joined = pc.binary_join_element_wise(opening, pc.binary_join_element_wise(*members, comma), closing, nothing)
    return pd.Series(joined, dtype="str")


def _levels(cells: pa.Array) -> pa.DictionaryArray:
    codes, levels = pd.factorize(parse_categories(cells).values.fillna(""))
    return pa.DictionaryArray.from_arrays(codes, pa.array(levels.tolist(), pa.string()))


def _spare(part: Mapped) -> list[str]:
    counts = Counter(part.cells.headers)
    return [name for at, name in enumerate(part.cells.headers) if name and counts[name] == 1 and at not in part.used]


def _if_few_values(parts: list[Mapped], header: str) -> pa.Array | None:
    """A glance at some rows rules most columns out without reading them."""

    def cells(part: Mapped, rows: np.ndarray) -> pa.Array:
        if header not in _spare(part):
            return pa.repeat(pa.scalar("", pa.large_string()), len(rows))
        return part.cells.column(part.cells.headers.index(header), rows)[0]

    try:
        if any(
            len(pc.unique(cells(part, part.rows[:: len(part.rows) // _GLANCE + 1]))) > 3 * _MOST_LEVELS
            for part in parts
        ):
            return None
        return pa.concat_arrays([cells(part, part.rows) for part in parts])
    except InputError:  # its values are not text, and nobody asked for them
        return None
