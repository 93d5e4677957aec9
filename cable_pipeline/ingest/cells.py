"""What every reader gives: a table of text cells, and the means to find its columns."""

import contextlib
import datetime
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.errors import InputError
from cable_pipeline.settings.records import Input, Limits

INVISIBLE = " \f\t\r\n\xa0\u2007\u202f\u200b\ufeff\u3000"
# A column's trimmed text, in these rows or all of them, and which of those cells the file itself typed as numbers.
ColumnReader = Callable[[int, np.ndarray | None], tuple[pa.Array, np.ndarray]]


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
        return len(self._keys.intersection(header_key(str(cell)) for cell in row))

    @cached_property
    def _keys(self) -> frozenset[str]:
        return frozenset(header_key(name) for name in self.headers if name)

    def check_size(self, file: str, rows: int, columns: int) -> None:
        for count, what in ((rows, "rows"), (columns, "columns")):
            if count > (most := getattr(self.limits, what)):
                raise InputError(
                    f"{file} has {count:,} {what}, over the limit of {most:,}. Split it, or raise limits.{what}."
                )


@dataclass
class Cells:
    """The rows below a header."""

    file: str
    headers: list[str]
    lines: np.ndarray
    column: ColumnReader
    malformed: list[tuple[int, str, str]] = field(default_factory=list)  # line, its text, the reason
    geometry: np.ndarray | None = None  # WKB
    crs: str | None = None
    semicolons: bool = False  # such files often have decimal commas
    guessed_encoding: bool = False
    part: str = ""  # the sheet or layer
    aliases: list[tuple[str, ...]] = field(
        default_factory=list
    )  # each column's other names, if the header has two rows
    titles: list[list[str]] = field(default_factory=list)  # the rows above the header
    filtered: list[tuple[int, str]] = field(default_factory=list)  # lines that the reader left out, and why
    doubts: dict[int, str] = field(default_factory=dict)  # by column, what to say if it is used
    is_boxed: bool = False  # a printed list with a bar before each row
    is_one_page: bool = False  # the server that wrote it says that there is more

    @property
    def all_names(self) -> list[str]:
        return [*self.headers, *(name for names in self.aliases for name in names)]

    def readable(self, rows: np.ndarray | None) -> Iterator[int]:
        """The positions of the columns that can be given as text."""
        for position in range(len(self.headers)):
            with contextlib.suppress(InputError):
                self.column(position, rows)
                yield position

    def find(self, header: str) -> int | None:
        """The position of a header, spelled exactly or else whatever its case and spacing."""
        exact = [at for at, name in enumerate(self.headers) if name == header.strip()]
        found = exact or [at for at, name in enumerate(self.headers) if header_key(name) == header_key(header)]
        if len(found) > 1:
            raise InputError(
                f'{self.file}: columns {found[0] + 1} and {found[1] + 1} are both named "{header}". Rename one.'
            )
        if not found:
            key = header_key(header)
            found = [at for at, names in enumerate(self.aliases) if key in map(header_key, names)]
        return found[0] if len(found) == 1 else None


@lru_cache(maxsize=4096)
def header_key(name: str) -> str:
    return re.sub(r"[\s_\-]+", "", unicodedata.normalize("NFKC", name.strip(INVISIBLE))).casefold()


def trimmed(text: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Without surrounding space, and "" for null."""
    whole = text.cast(pa.large_string())
    whole = whole.combine_chunks() if isinstance(whole, pa.ChunkedArray) else whole
    whole = pc.fill_null(whole, "") if whole.null_count else whole
    content = np.frombuffer(whole.buffers()[2] or b"", np.int8)  # signed, so that all beyond ASCII is below a space
    return whole if content.min(initial=127) > ord(" ") else pc.utf8_trim(whole, INVISIBLE)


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
    def column(position: int, rows: np.ndarray | None) -> tuple[pa.Array, np.ndarray]:
        values = table.column(position)
        kind = values.type
        typed = pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
        try:
            values = values if rows is None else values.take(rows)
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

    return Cells(file, [name.strip(INVISIBLE) for name in table.column_names], np.arange(1, len(table) + 1), column)
