"""Finding the header among a table's first rows. It may lie under titles, and take two rows."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cable_pipeline.ingest.cells import INVISIBLE, Cells, ColumnReader, Request, as_text
from cable_pipeline.ingest.furniture import is_rule
from cable_pipeline.ingest.values import MISSING

SEARCH_ROWS = 100
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d\s.,:/-]*(?:$|[T-]|[^\W\d]{3}[ -]\d)")
_BRACKETED = re.compile(r"\(.*?\)|\[.*?\]")


@dataclass(frozen=True)
class Header:
    names: list[str]
    last: int  # the position of its last row
    titles: list[list[str]]  # the rows above it
    aliases: list[tuple[str, ...]] = field(default_factory=list)  # with two rows, each column's other names
    may_hide_a_row: bool = False  # its first row would do alone, so the second could be a record

    @property
    def all_names(self) -> list[str]:
        return [*self.names, *itertools.chain(*self.aliases)]

    def over(self, file: str, lines: np.ndarray, column: ColumnReader, *, line: int = 0, **details: Any) -> Cells:
        """The table under this header, which ends on `line` if its rows are not one to a line."""
        second = [(line or self.last + 1, "it is the second row of the header")] * self.may_hide_a_row
        return Cells(
            file, self.names, lines, column, aliases=self.aliases, titles=self.titles, filtered=second, **details
        )


def find_header(top: Sequence[Sequence[Any]], request: Request) -> Header:
    rows = [names if not is_rule("".join(names)) else [] for names in map(header_names, top[:SEARCH_ROWS])]
    at = _likeliest_row(rows, request)
    single = Header(rows[at], at, rows[:at])
    found = request.matches(single.names)
    if at + 1 < len(rows) and _has_only_words(rows[at + 1]):
        double = _joined(rows, at)
        if request.matches(double.all_names) > found + _spurious(rows[at + 1], request) or _fills_gaps(rows, at):
            return double
        if _labels_numbers(rows[at + 1], rows[at + 2 :]):
            return Header(double.names, double.last, double.titles, double.aliases, may_hide_a_row=True)
    if at and _has_only_words(rows[at - 1]):
        double = _joined(rows, at - 1)
        unclear = "" in single.names or len(set(single.names)) < len(single.names)
        if request.matches(double.all_names) > found or (unclear and _filled(rows[at - 1]) > 1):
            return double
    return single


def header_names(row: Sequence[Any]) -> list[str]:
    names = [as_text(cell).strip(INVISIBLE) for cell in row]
    while names and not names[-1]:
        names.pop()
    return names


def _likeliest_row(rows: list[list[str]], request: Request) -> int:
    """The row with most of the expected headers, or else the first full row of words."""
    matches, filled = [request.matches(row) for row in rows], [_filled(row) for row in rows]
    wide = [at for at, count in enumerate(filled) if count > max(filled) / 2]
    if not wide or max(matches) > 1:
        return matches.index(max(matches))
    return max(wide, key=lambda at: (matches[at], _has_only_words(rows[at]), -at))


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _has_only_words(row: list[str]) -> bool:
    return any(row) and not any(_NUMBER_OR_DATE.match(cell) for cell in row)


def _has_digits(row: list[str]) -> bool:
    return any(re.search(r"\d", _BRACKETED.sub("", cell)) for cell in row)


def _spurious(row: list[str], request: Request) -> int:
    """A record's `x` or `Y` for yes is not the header of a coordinate."""
    return request.matches([cell for cell in row if len(cell) == 1])


def _fills_gaps(rows: list[list[str]], at: int) -> bool:
    """Whether the next row names the columns under a heading that spans them, or repeats a merged heading."""
    pairs = list(zip(rows[at], rows[at + 1], strict=False))
    spanned = any(lower and not upper for upper, lower in pairs[1:])
    merged = any(upper and upper == lower for upper, lower in pairs) and rows[at] != rows[at + 1]
    return (spanned or merged) and not _has_digits(rows[at + 1])


def _labels_numbers(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row without digits has a word, such as a unit, over a column of numbers or dates."""
    if _has_digits(row):
        return False
    for position, cell in enumerate(row):
        values = [other[position] for other in below[:20] if position < len(other) and other[position]]
        numbers = sum(bool(_NUMBER_OR_DATE.match(value)) for value in values)
        if cell.lower() not in MISSING and numbers > max(1, 0.8 * len(values)):
            return _filled(row) > 1 or position > 0  # a lone word at the left is a heading
    return False


def _joined(rows: list[list[str]], at: int) -> Header:
    """Each column is named by its two cells together, and is also known by either."""
    pairs = list(itertools.zip_longest(rows[at], rows[at + 1], fillvalue=""))
    counts, names, aliases, spanning = Counter(rows[at + 1]), [], [], ""
    for upper, lower in pairs:
        spanning = upper or spanning
        heading = spanning if lower and counts[lower] > 1 else upper
        names.append(lower if heading == lower else f"{heading} {lower}".strip())
        spanned = (f"{spanning} {lower}", f"{spanning} ({lower})") if spanning and lower else ()
        aliases.append((lower, upper, *spanned))
    return Header(names, at + 1, rows[:at], aliases)
