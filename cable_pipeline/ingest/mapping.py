"""From one file's cells to our columns: the mapping, the constants, and the rows that are not records."""

import functools
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.ingest.cells import Cells, Request
from cable_pipeline.ingest.values import distinct, is_missing, mask, may_hold
from cable_pipeline.settings.records import Input
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables.inputs import READABLE
from cable_pipeline.threads import on_all_cores

_TOTAL = r"(?i)^(grand |sub-?)?(totals?|sum|summe|gesamt|totaal)\s*(:.*|\(.*\)|\d[\d.,]* (rows|records))?$"
_GEOMETRY_HEADERS = ("geometry", "wkt", "geom", "the_geom", "shape")
FACTOR = "factor:"


@dataclass
class Mapped:
    """One file's rows that are to be parsed, and those that are not."""

    cells: Cells
    columns: dict[str, tuple[pa.Array, np.ndarray]]
    headers: dict[str, str]
    rows: np.ndarray  # their positions in `cells`
    filtered: list[tuple[np.ndarray, str]]  # lines, and the reason
    malformed: list[tuple[int, str, str]]

    @property
    def lines(self) -> np.ndarray:
        return self.cells.lines[self.rows]


def expected_headers(source: str, spec: Input) -> tuple[str, ...]:
    return (*(spec.columns.get(name, name) for name in READABLE[source].column_names), *spec.keep)


def map_columns(cells: Cells, request: Request, may_lack: set[str], factor_columns: list[str]) -> Mapped:
    """Pick out our columns and apply `keep`. `may_lack` names required columns that something else supplies."""
    spec = request.spec
    positions = _positions(cells, request, may_lack)
    for header in factor_columns:
        positions[FACTOR + header] = _required(cells, header, "Correct hazard.factors in cable.toml.")
    columns = dict(
        zip(positions, on_all_cores(column := functools.cache(cells.column), positions.values()), strict=True)
    )
    kept = {
        header: cells.column(
            _required(cells, header, f"Correct `keep` under [inputs.{request.source}] in cable.toml.")
        )[0]
        for header in spec.keep
    }
    size = len(cells.lines)
    blank = np.ones(size, bool) if cells.geometry is None else np.zeros(size, bool)
    for position in (*positions.values(), *range(len(cells.headers))):
        if blank.any():
            blank &= mask(pc.equal(column(position)[0], ""))
    repeated, total = np.ones(size, bool), np.zeros(size, bool)
    for name, position in positions.items():
        repeated &= mask(pc.equal(columns[name][0], cells.headers[position]))
    labels = [
        columns[c.name][0]
        for c in READABLE[request.source].columns
        if c.name in columns and (c.required or c.kind == "id") and c.kind != "geometry"
    ]
    for text in (
        *labels,
        *([cells.column(0)[0]] if cells.headers and 0 not in positions.values() and cells.geometry is None else []),
    ):
        if may_hold(text, "tota", "sum", "gesamt"):
            total |= mask(pc.match_substring_regex(text, _TOTAL))
    left, filtered = ~blank, []
    tests = [(repeated, "it repeats the header"), (total, "it is a total")]
    tests += [
        (~_is_one_of(text, spec.keep[header]), f'"{header}" is not among the values to keep')
        for header, text in kept.items()
    ]
    for drop, reason in tests:
        filtered.append((cells.lines[left & drop], reason))
        left &= ~drop
    malformed = []
    for line, content, reason in cells.malformed:
        if re.match(_TOTAL, re.split(r"[,;\t|]", content)[0].strip('" ')):
            filtered.append((np.array([line]), "it is a total"))
        else:
            malformed.append((line, content, reason))
    rows = np.flatnonzero(left)
    if len(rows) < size:
        columns = {name: (text.take(rows), typed[rows]) for name, (text, typed) in columns.items()}
    for name, value in spec.constants.items():
        columns[name] = pa.repeat(pa.scalar(value, pa.large_string()), len(rows)), np.ones(len(rows), bool)
    return Mapped(
        cells, columns, {name: cells.headers[at] for name, at in positions.items()}, rows, filtered, malformed
    )


def _positions(cells: Cells, request: Request, may_lack: set[str]) -> dict[str, int]:
    spec, positions = request.spec, {}
    for column in READABLE[request.source].columns:
        name, header = column.name, spec.columns.get(column.name)
        if name in spec.constants or (name == "geometry" and cells.geometry is not None and not header):
            continue
        remedy = f'Name its header in `columns` under [inputs.{request.source}] in cable.toml, as {name} = "..."'
        if name == "length" and request.source == "register":
            remedy += ", or add [inputs.gis]"
        found = [
            at
            for guess in (_GEOMETRY_HEADERS if name == "geometry" else [name])
            if not header and (at := cells.find(guess)) is not None
        ]
        if header:
            positions[name] = _required(cells, header, remedy + ".")
        elif found and header is None:
            positions[name] = found[0]
        elif column.required and name not in may_lack:
            raise _no_column(cells, name, remedy + ".")
    return positions


def _required(cells: Cells, header: str, remedy: str) -> int:
    if (position := cells.find(header)) is None:
        raise _no_column(cells, header, remedy)
    return position


def _no_column(cells: Cells, header: str, remedy: str) -> InputError:
    return InputError(
        f'{cells.file} has no column "{header}". {suggestion(header, [h[:60] for h in cells.headers])} {remedy}'
    )


def _is_one_of(text: pa.Array, wanted: list[str]) -> np.ndarray:
    def key(value: str) -> str:
        return re.sub(r"^(\d+)\.0+$", r"\1", name_key(value))

    values, codes = distinct(text)
    keys = {key(value) for value in wanted}
    matches = np.array([key(value) in keys for value in values], bool)[codes]
    return matches | is_missing(text, words=False) if "" in keys else matches
