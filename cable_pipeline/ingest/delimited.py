"""CSV and its relatives, with the encoding, the delimiter and the header settled before any row is read."""

import codecs
import csv
import itertools
import re

import numpy as np
import pyarrow as pa
import pyarrow.csv

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.cells import Cells, Request, trimmed
from cable_pipeline.ingest.fixed_width import find_layout, read_fixed_width
from cable_pipeline.ingest.headers import SEARCH_ROWS, Header, find_header

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = ",;\t|"
_BOX_SIDE = "\u2502"
_BATCH = 50_000
_LONGEST_RECORD_LINES = 200


def as_utf8(file: str, content: bytes, request: Request) -> tuple[bytes, bool]:
    """The text in UTF-8 with plain line ends, and whether its code page had to be guessed."""
    start = content[:2000]
    unmarked = None
    if start.count(0) > len(start) / 4:
        unmarked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    stated = (
        next((name for mark, name in _MARKS if content.startswith(mark)), None) or request.spec.encoding or unmarked
    )
    guessed = False
    if stated or not content.isascii():
        try:
            try:
                text = content.decode(stated or "utf-8")
            except UnicodeDecodeError as error:
                # Valid multi-byte characters besides bad bytes mean damaged or mixed UTF-8, not a code page.
                if stated or not content.decode(errors="ignore").isascii():
                    raise error
                text, guessed = content.decode("cp1252"), True
                if re.search(rb"[\x80-\xff]{4}", content):  # Western words have no such runs; other scripts do
                    raise error
            content = text.encode()
        except UnicodeError as error:
            line = content[: getattr(error, "start", 0)].count(b"\n") + 1
            raise InputError(
                f"{file}, line {line}: this is not {stated or 'UTF-8 or Windows-1252'} text. "
                f"{request.remedy('encoding')}"
            ) from None
    content = content.rstrip(b"\x1a\0")
    if b"\0" in content:
        raise InputError(f"{file} is not a text file, or is in an unknown encoding. {request.remedy('encoding')}")
    return (content.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in content else content), guessed


def read_delimited(file: str, content: bytes, request: Request) -> Cells:
    content, guessed = as_utf8(file, content, request)
    if not content or content.isspace():
        raise InputError(f"{file} is empty. Export it again, with a header row.")
    if _BOX_SIDE.encode() in content[:2000]:
        content = content.replace(_BOX_SIDE.encode(), b"|")
    ends = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))
    widths = np.diff(np.r_[-1, ends, len(content)]) - 1
    if widths.max() > request.limits.row_kb * 1024:
        raise InputError(
            f"{file}, line {widths.argmax() + 1}: it is {widths.max() / 1024:,.0f} kB long, over the limit of "
            f"{request.limits.row_kb:g}. Check the file, or raise limits.row_kb."
        )
    csv.field_size_limit(max(csv.field_size_limit(), min(int(request.limits.row_kb * 1024), 2**31 - 1)))
    top = content[: ends[SEARCH_ROWS] if len(ends) > SEARCH_ROWS else None].decode().split("\n")
    delimiter, header, header_lines = _dialect(file, top, request)
    if not request.spec.delimiter and request.matches(header.all_names) < 2:
        layout = find_layout(top, request)
        if layout and _merit(layout.header, request) > _merit(header, request):
            request.check_size(file, len(ends), len(layout.starts))
            cells = read_fixed_width(file, content.decode().split("\n"), layout)
            cells.guessed_encoding = guessed
            return cells
    headers = header.names
    filled = np.flatnonzero(widths[header_lines:])
    rows = int(filled[-1]) + 1 if len(filled) else 0
    start, last = header_lines - 1, header_lines + rows - 1
    body = content[ends[start] + 1 : ends[last] if last < len(ends) else None] if rows else b""
    request.check_size(file, rows, len(headers))
    malformed: list[tuple[int, str, str]] = []
    table, lines = _regular(body, delimiter, len(headers), rows), np.arange(rows)
    if table is None:
        table, lines, malformed = _irregular(body.decode().split("\n"), delimiter, len(headers))
    first = header_lines + 1

    def column(position: int, chosen: np.ndarray | None) -> tuple[pa.Array, np.ndarray]:
        text = trimmed(table.column(position) if chosen is None else table.column(position).take(chosen))
        return text, np.zeros(len(text), bool)

    return header.over(
        file,
        lines + first,
        column,
        line=header_lines,
        malformed=[(line + first, text, reason) for line, text, reason in malformed],
        semicolons=delimiter == ";",
        guessed_encoding=guessed,
        is_boxed=delimiter == "|" and top[header_lines - 1].lstrip().startswith("|"),
    )


def _dialect(file: str, top: list[str], request: Request) -> tuple[str, Header, int]:
    """The delimiter, the header, and the number of lines up to the end of the header."""
    candidates = []
    for delimiter in request.spec.delimiter or _DELIMITERS:
        try:
            reader = csv.reader((line + "\n" for line in top), delimiter=delimiter, skipinitialspace=delimiter != " ")
            records = [(row, reader.line_num) for row in reader]
        except (csv.Error, ValueError):
            continue
        header = find_header([row for row, _ in records], request)
        if header.names:
            candidates.append((delimiter, header, records[header.last][1]))
    if not candidates:
        raise InputError(f"{file}: no header row was found in its first lines. {request.remedy('delimiter')}")
    return max(candidates, key=lambda candidate: _merit(candidate[1], request))


def _merit(header: Header, request: Request) -> tuple[int, int]:
    return request.matches(header.all_names), len(header.names)


def _regular(body: bytes, delimiter: str, width: int, rows: int) -> pa.Table | None:
    """Arrow's reading, ten times as quick, if each line is one whole row. Otherwise None."""
    has_quotes = b'"' in body
    has_odd_quotes = has_quotes and (b' "' in body or body.count(b'"') % 2)
    if not delimiter.isascii() or has_odd_quotes or body.startswith(codecs.BOM_UTF8):
        return None
    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(column_names=names, block_size=1 << 24),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=has_quotes),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string()), strings_can_be_null=False),
        )
    except pa.ArrowException:
        return None
    return table if len(table) == rows else None


def _irregular(lines: list[str], delimiter: str, width: int) -> tuple[pa.Table, np.ndarray, list[tuple[int, str, str]]]:
    """Row by row, so that one broken line costs only itself."""
    batches: list[pa.Table] = []
    rows: list[list[str]] = []
    numbers: list[int] = []
    malformed = []

    def flush() -> None:
        columns = zip(*rows, strict=True) if rows else [()] * width
        batches.append(pa.table({str(at): pa.array(column, pa.string()) for at, column in enumerate(columns)}))
        rows.clear()

    at = 0
    while at < len(lines):
        row, used = _record(lines, at, delimiter, width)
        if row is None:
            malformed.append((at, lines[at], "a quotation mark is not closed"))
        elif len(row) >= width and not "".join(row[width:]).strip():
            rows.append(row[:width])
            numbers.append(at)
        elif "".join(row).strip():
            malformed.append((at, lines[at], f"the row has {len(row)} cells and the header {width}"))
        at += used
        if len(rows) == _BATCH:
            flush()
    flush()
    return pa.concat_tables(batches), np.array(numbers, int), malformed


def _record(lines: list[str], start: int, delimiter: str, width: int) -> tuple[list[str] | None, int]:
    """The cells of the record that starts on this line, and the lines that it takes."""
    line = lines[start]
    if '"' not in line:
        return line.split(delimiter), 1
    if delimiter not in " \t":
        line = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', line)
    following = (lines[at] for at in range(start + 1, min(start + _LONGEST_RECORD_LINES, len(lines))))
    spaced = delimiter != " "
    reader = csv.reader(
        (text + "\n" for text in itertools.chain([line], following)),
        delimiter=delimiter,
        skipinitialspace=spaced,
        strict=True,
    )
    try:
        row = next(reader)
    except csv.Error:
        closed = line.count('"') % 2 == 0
        return (next(csv.reader([line], delimiter=delimiter, skipinitialspace=spaced)) if closed else None), 1
    swallowed = [lines[at] for at in range(start + 1, start + reader.line_num)]
    # Two stray marks can enclose whole rows, which then look like a long note.
    if swallowed and (len(row) < width or all(text.count(delimiter) >= width - 1 > 0 for text in (line, *swallowed))):
        return None, 1
    return row, reader.line_num
