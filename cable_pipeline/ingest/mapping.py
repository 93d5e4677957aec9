"""From one file's cells to our columns: the mapping, the constants, and the rows that are not records."""

import functools
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.ingest.cells import Cells, Request
from cable_pipeline.ingest.furniture import TITLE, furniture_line, repeated_titles
from cable_pipeline.ingest.values import distinct, is_missing, mask, may_hold
from cable_pipeline.settings.records import Input
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables.inputs import READABLE
from cable_pipeline.threads import on_all_cores

_TOTAL = r"(?i)^(grand |sub-?)?(totals?|sum|summe|gesamt|totaal)\s*(:.*|\(.*\)|\d[\d.,]* (rows|records))?$"
_GEOMETRY_HEADERS = ("geometry", "wkt", "geom", "the_geom", "shape")
FACTOR = "factor:"
_Column = Callable[[int], tuple[pa.Array, np.ndarray]]


@dataclass
class Mapped:
    """One file's rows that are to be parsed, and those that are not."""

    cells: Cells
    columns: dict[str, tuple[pa.Array, np.ndarray]]
    headers: dict[str, str]
    rows: np.ndarray  # their positions in `cells`
    filtered: list[tuple[np.ndarray, str]]  # lines, and the reason
    malformed: list[tuple[int, str, str]]
    used: set[int]  # the positions of the columns that are mapped or that `keep` tests

    @property
    def lines(self) -> np.ndarray:
        return self.cells.lines[self.rows]


def expected_headers(source: str, spec: Input) -> tuple[str, ...]:
    return (*(spec.columns.get(name, name) for name in READABLE[source].column_names), *spec.keep)


def map_columns(cells: Cells, request: Request, may_lack: set[str], factor_columns: list[str]) -> Mapped:
    """Pick out our columns and apply `keep`. `may_lack` names required columns that something else supplies."""
    spec, size = request.spec, len(cells.lines)
    positions = _positions(cells, request, may_lack)
    for header in factor_columns:
        positions[FACTOR + header] = _required(cells, header, "Correct hazard.factors in cable.toml.")
    remedy = f"Correct `keep` under [inputs.{request.source}] in cable.toml."
    kept = {header: _required(cells, header, remedy) for header in spec.keep}
    column = functools.cache(lambda position: cells.column(position, None))
    columns = dict(zip(positions, on_all_cores(column, positions.values()), strict=True))
    tests = [
        (_repeats_header(cells, positions, column), "it repeats the header"),
        (repeated_titles(cells), TITLE),
        (_is_total(cells, request.source, positions, column), "it is a total"),
        *(
            (~_is_one_of(column(position)[0], spec.keep[header]), f'"{header}" is not among the values to keep')
            for header, position in kept.items()
        ),
    ]
    left, filtered = ~_is_blank(cells, positions, column), []
    for drop, reason in tests:
        filtered.append((cells.lines[left & drop], reason))
        left &= ~drop
    malformed, skipped = _sort_broken_lines(cells)
    filtered += [(np.array(lines), reason) for reason, lines in skipped.items()]
    rows = np.flatnonzero(left)
    if len(rows) < size:
        columns = {name: (text.take(rows), typed[rows]) for name, (text, typed) in columns.items()}
    for name, value in spec.constants.items():
        columns[name] = pa.repeat(pa.scalar(value, pa.large_string()), len(rows)), np.ones(len(rows), bool)
    headers = {name: cells.headers[at] for name, at in positions.items()}
    return Mapped(cells, columns, headers, rows, filtered, malformed, {*positions.values(), *kept.values()})


def _is_blank(cells: Cells, positions: dict[str, int], column: _Column) -> np.ndarray:
    blank = np.full(len(cells.lines), cells.geometry is None)
    for position in (*positions.values(), *range(len(cells.headers))):
        if blank.any():
            blank &= mask(pc.equal(column(position)[0], ""))
    return blank


def _repeats_header(cells: Cells, positions: dict[str, int], column: _Column) -> np.ndarray:
    repeated = np.full(len(cells.lines), bool(positions))
    for position in positions.values():
        names = [cells.headers[position], *(cells.aliases[position] if cells.aliases else ())]
        if repeated.any():
            repeated &= mask(pc.is_in(column(position)[0], pa.array(names, pa.large_string())))
    return repeated


def _is_total(cells: Cells, source: str, positions: dict[str, int], column: _Column) -> np.ndarray:
    """Its label stands in a column that every record fills, in one of ids, or in the first."""
    labelled = [
        positions[c.name]
        for c in READABLE[source].columns
        if c.name in positions and (c.required or c.kind == "id") and c.kind != "geometry"
    ]
    first = [int(cells.is_boxed)] if len(cells.headers) > cells.is_boxed and cells.geometry is None else []
    total = np.zeros(len(cells.lines), bool)
    for position in {*labelled, *(at for at in first if at not in positions.values())}:
        if may_hold(text := column(position)[0], "tota", "sum", "gesamt"):
            total |= mask(pc.match_substring_regex(text, _TOTAL))
    if cells.is_boxed and first:  # SAP marks a total with stars
        total |= mask(pc.match_substring_regex(column(first[0])[0], r"^\*+(\s|$)"))
    return total


def _sort_broken_lines(cells: Cells) -> tuple[list[tuple[int, str, str]], dict[str, list[int]]]:
    """The lines without the table's cells that are to be rejected; and by reason, those that were never records."""
    malformed, skipped = [], defaultdict(list)
    for line, reason in cells.filtered:
        skipped[reason].append(line)
    for line, content, reason in cells.malformed:
        if re.match(_TOTAL, re.split(r"[,;\t|]", content.lstrip("|"))[0].strip('" ')):
            skipped["it is a total"].append(line)
        elif why := furniture_line(content, cells.titles, is_boxed=cells.is_boxed):
            skipped[why].append(line)
        else:
            malformed.append((line, content, reason))
    return malformed, skipped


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
