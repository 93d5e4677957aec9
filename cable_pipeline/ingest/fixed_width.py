"""Printed lists whose columns are lined up with spaces, as SQL*Plus, sqlcmd and report writers make them."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.ingest.cells import Cells, Request, trimmed
from cable_pipeline.ingest.furniture import furniture_line
from cable_pipeline.ingest.headers import SEARCH_ROWS, Header, find_header
from cable_pipeline.ingest.values import mask

_UNDERLINES = re.compile(r"\s*[-=]+(?: +[-=]+)+\s*")
_STRAY_SHARE = 0.05  # of the lines may run across a gap between columns
_WIDEST = 4000


@dataclass(frozen=True)
class Layout:
    starts: list[int]  # of each column, after a space
    header: Header


def _spans(starts: list[int]) -> list[tuple[int, int | None]]:
    return list(zip(starts, [*starts[1:], None], strict=True))


def find_layout(top: list[str], request: Request) -> Layout | None:
    """The columns that the header's underlines mark, or else those that gaps in nearly every line do."""
    top = [line.lstrip("\f") for line in top[:SEARCH_ROWS]]
    underlined = next((at for at, line in enumerate(top) if at and _UNDERLINES.fullmatch(line)), None)
    if underlined is not None:
        last, starts = underlined - 1, [0, *(dashes.start() for dashes in re.finditer(r"[-=]+", top[underlined]))]
        del starts[1]
    else:
        rough = find_header([re.split(r" {2,}", line.strip()) for line in top], request)
        last = len(rough.titles)
        if len(rough.names) < 2 or max(map(len, top)) > _WIDEST:
            return None
        records = [line for line in top[last + 1 :] if line.strip() and not furniture_line(line, rough.titles)]
        starts = _after_gaps(top[last], records)
    rows = [
        [line[start:end] for start, end in _spans(starts)] if at >= last or _fits(line, starts) else [line]
        for at, line in enumerate(top)
    ]
    return Layout(starts, find_header(rows, request)) if len(starts) > 1 else None


def _fits(line: str, starts: list[int]) -> bool:
    return all(line[start - 1 : start] in ("", " ") for start in starts[1:])


def _after_gaps(header: str, records: list[str]) -> list[int]:
    width = max(map(len, [header, *records]))
    ink = np.array([[letter != " " for letter in line.ljust(width)] for line in [header, *records]])
    named, used = ink[0], ink[1:].sum(axis=0) > _STRAY_SHARE * len(records)
    inked, any_ink = named | used, ink.sum(axis=0) > 0
    starts = [0]
    for block in re.finditer("1+", "".join("01"[int(mark)] for mark in inked)):
        start, end = block.span()
        # A space within a name or a date also makes a gap. A column has a name, and values or a wider gap.
        if named[start:end].any() and named[:start].any() and (used[start:end].any() or not inked[start - 2]):
            while any_ink[start - 1] and not inked[start - 2]:  # a few values that are set right reach further left
                start -= 1
            starts.append(start)
    return starts


def read_fixed_width(file: str, lines: list[str], layout: Layout) -> Cells:
    first = layout.header.last + 1
    text = pc.utf8_ltrim(pa.array(lines[first:], pa.large_string()), "\f")
    numbers = np.arange(len(text)) + first + 1
    fits = np.ones(len(text), bool)
    for start in layout.starts[1:]:
        fits &= mask(pc.is_in(pc.utf8_slice_codeunits(text, start - 1, start), pa.array(["", " "], text.type)))
    misfits = [
        (int(number), lines[number - 1], "it does not keep to the columns of the header") for number in numbers[~fits]
    ]
    text, spans = text.filter(pa.array(fits)), _spans(layout.starts)

    def column(position: int, rows: np.ndarray | None) -> tuple[pa.Array, np.ndarray]:
        start, end = spans[position]
        cut = trimmed(pc.utf8_slice_codeunits(text if rows is None else text.take(rows), start, end or 2**31))
        return cut, np.zeros(len(cut), bool)

    return layout.header.over(file, numbers[fits], column, malformed=misfits)
