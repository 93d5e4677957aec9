"""What every reader gives: a table of text cells, and the means to find its header and columns."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.errors import InputError
from cable_pipeline.settings.records import Input, Limits

HEADER_SEARCH_ROWS = 100
_INVISIBLE = " \t\r\n\xa0\u2007\u202f\u200b\ufeff\u3000"


@dataclass(frozen=True)
class Request:
    """How to read one input, and the headers by which to recognize its table."""

    source: str
    spec: Input
    limits: Limits
    headers: tuple[str, ...] = ()

    def remedy(self, setting: str) -> str:
        return f"Set {setting} under [inputs.{self.source}] in cable.toml."

    def matches(self, row: Sequence[Any]) -> int:
        return len({header_key(str(cell)) for cell in row} & {header_key(name) for name in self.headers})

    def check_size(self, file: str, rows: int, columns: int) -> None:
        for count, what in ((rows, "rows"), (columns, "columns")):
            if count > (most := getattr(self.limits, what)):
                raise InputError(
                    f"{file} has {count:,} {what}, over the limit of {most:,}. Split it, or raise limits.{what}."
                )


@dataclass
class Cells:
    """The rows below a header. `column` gives trimmed text, and which cells the file itself typed as numbers."""

    file: str
    headers: list[str]
    lines: np.ndarray
    column: Callable[[int], tuple[pa.Array, np.ndarray]]
    malformed: list[tuple[int, str, str]] = field(default_factory=list)  # line, its text, the reason
    geometry: np.ndarray | None = None  # WKB
    crs: str | None = None
    semicolons: bool = False  # such files often have decimal commas
    guessed_encoding: bool = False
    part: str = ""  # the sheet or layer

    def find(self, header: str) -> int | None:
        """The position of a header, spelled exactly or else whatever its case and spacing."""
        exact = [at for at, name in enumerate(self.headers) if name == header.strip()]
        found = exact or [at for at, name in enumerate(self.headers) if header_key(name) == header_key(header)]
        if len(found) > 1:
            raise InputError(
                f'{self.file}: columns {found[0] + 1} and {found[1] + 1} are both named "{header}". Rename one.'
            )
        return found[0] if found else None


def header_key(name: str) -> str:
    return re.sub(r"[\s_\-]+", "", name.strip(_INVISIBLE)).casefold()


def trimmed(text: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Without surrounding space, and "" for null."""
    whole = text.cast(pa.large_string())
    whole = whole.combine_chunks() if isinstance(whole, pa.ChunkedArray) else whole
    return pc.utf8_trim(pc.fill_null(whole, ""), _INVISIBLE)


def header_row(rows: Sequence[Sequence[Any]], request: Request) -> int:
    """The row with most of the expected headers, or else the first that is about as full as the fullest."""
    matches = [request.matches(row) for row in rows]
    filled = [sum(str(cell).strip() != "" for cell in row) for row in rows]
    wide = [at for at, count in enumerate(filled) if count > max(filled) / 2]
    return max(wide, key=lambda at: (matches[at], -at)) if wide and max(matches) <= 1 else matches.index(max(matches))


def header_names(row: Sequence[Any]) -> list[str]:
    names = [as_text(cell).strip(_INVISIBLE) for cell in row]
    while names and not names[-1]:
        names.pop()
    return names


def as_text(value: Any) -> str:
    """A typed cell as a person would have written it."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    if isinstance(value, datetime.time):  # how a workbook's date 0 comes out
        return f"1899-12-30 {value}"
    return str(value).encode(errors="replace").decode()


def from_values(values: Sequence[Any]) -> tuple[pa.Array, np.ndarray]:
    typed = np.array([isinstance(value, int | float) for value in values], bool)
    return trimmed(pa.array([as_text(value) for value in values], pa.large_string())), typed


def from_arrow(file: str, table: pa.Table) -> Cells:
    def column(position: int) -> tuple[pa.Array, np.ndarray]:
        values = table.column(position)
        kind = values.type
        typed = pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
        try:
            text = values.cast(pa.large_string())
            if pa.types.is_floating(kind) and pc.any(pc.match_substring(text, "e+")).as_py():
                return from_values(values.to_pylist())
            text.validate(full=True)
        except pa.ArrowException:
            raise InputError(
                f'{file}, column "{table.column_names[position]}": its {kind} values cannot be read as text. '
                "Export it as text, numbers or dates, or set its `encoding`."
            ) from None
        return trimmed(text), np.full(len(values), typed)

    return Cells(file, [name.strip(_INVISIBLE) for name in table.column_names], np.arange(1, len(table) + 1), column)
