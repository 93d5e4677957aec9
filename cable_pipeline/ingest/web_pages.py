"""What many systems save under the name .xls: a web page, one packed as MHTML, or Excel's XML of 2003."""

import codecs
import contextlib
import email
import re
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser
from typing import Any
from xml.etree import ElementTree

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.cells import Cells, Request
from cable_pipeline.ingest.delimited import as_utf8
from cable_pipeline.ingest.sheets import MOST_CELLS, Merged, Sheet, sheet_cells

_MARKUP = re.compile(rb"\s*<(\?|!|(html|head|body|meta|table|div|style|title|p|h\d|form|workbook|ogr\w*)[\s>])", re.I)
_MIME = re.compile(rb"\s*(?:[\w-]+:.*\n(?:[ \t].*\n)*)*?content-type: *multipart/related", re.IGNORECASE)
_CHARSET = re.compile(rb"""<meta[^>]+charset=["']?([\w-]+)""", re.IGNORECASE)
_EXCEL = "urn:schemas-microsoft-com:office:spreadsheet"


def is_web_page(start: bytes) -> bool:
    return bool(_MARKUP.match(start) or _MIME.match(start))


def read_web_page(file: str, content: bytes, request: Request) -> list[Cells]:
    """A table for each table in it."""
    start = content[:4000].replace(b"\0", b"")
    if _EXCEL.encode() in start and re.search(rb"<(\w+:)?Workbook", start):
        grids = _excel_grids(file, content, request)
    else:
        grids = [grid for page, charset in _pages(content) for grid in _html_grids(file, page, charset, request)]
    sheets = [grid.sheet(str(number)) for number, grid in enumerate(grids, 1) if grid.width]
    if not sheets:
        raise InputError(f"{file} is XML or HTML with no table in it. Export it as CSV, XLSX or a supported GIS layer.")
    return [sheet_cells(file, sheet, request) for sheet in sheets]


@dataclass
class _Grid:
    """A table that is given cell by cell, where a cell may span rows and columns."""

    file: str
    request: Request
    name: str = ""
    rows: list[list[Any]] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    width: int = 0
    covered_to: dict[int, int] = field(default_factory=dict)  # by column, the last row that a cell above reaches

    def start_row(self, position: int = 0) -> None:
        self._check(position, self.width)
        self.rows += [[] for _ in range(max(position + 1 - len(self.rows), 1))]

    def add(self, value: Any, down: int, across: int, position: int = 0) -> None:
        if not self.rows:
            self.start_row()
        top, row = len(self.rows) - 1, self.rows[-1]
        left = max(position, len(row))
        while self.covered_to.get(left, -1) >= top:
            left += 1
        if left + across > self.width:
            self.width = left + across
            self._check(top, self.width)
        row += [""] * (left - len(row)) + [value] + [""] * (across - 1)
        if down > 1 or across > 1:
            self.merged.append(((top, left), (top + down - 1, left + across - 1)))
            self.covered_to |= dict.fromkeys(range(left, left + across), top + down - 1)

    def _check(self, rows: int, columns: int) -> None:
        self.request.check_size(self.file, rows, columns)
        if rows * max(columns, 100) > 5 * MOST_CELLS or rows * columns > MOST_CELLS:
            raise InputError(
                f"{self.file}: a table spans {rows:,} rows by {columns:,} columns. Delete its stray cells."
            )

    def sheet(self, default_name: str) -> Sheet:
        self._check(len(self.rows) - 1, self.width)
        return Sheet(
            self.name or default_name, [row + [""] * (self.width - len(row)) for row in self.rows], self.merged
        )


def _count(text: str | None) -> int:
    return int(text) if text and text.isdecimal() and len(text) < 12 else 0


def _pages(content: bytes) -> list[tuple[bytes, str | None]]:
    if not _MIME.match(content[:4000].removeprefix(codecs.BOM_UTF8)):
        return [(content, None)]
    parts = email.message_from_bytes(content.removeprefix(codecs.BOM_UTF8).lstrip()).walk()
    pages = [(part.get_payload(decode=True), part) for part in parts if part.get_content_type() == "text/html"]
    return [(page, part.get_content_charset()) for page, part in pages if isinstance(page, bytes)]


def _html_grids(file: str, page: bytes, charset: str | None, request: Request) -> list[_Grid]:
    declared = _CHARSET.search(page[:4000])
    name = request.spec.encoding or charset or (declared[1].decode() if declared else "")
    if not re.match(r"utf|unicode|us-ascii", name.lower()):  # those are recognized, and often declared wrongly
        with contextlib.suppress(LookupError, ValueError):
            page.decode(name)
            request = replace(request, spec=request.spec.model_copy(update={"encoding": name}))
    parser = _Tables(file, request)
    try:
        parser.feed(as_utf8(file, page, request)[0].decode())
        parser.close()
    except (AssertionError, ValueError):  # how the parser reports markup that it cannot follow
        raise InputError(f"{file} is a damaged web page. Export it again, as CSV or XLSX.") from None
    if parser.open:
        raise InputError(f"{file} is a web page whose table does not end. It may be cut short; export it again.")
    return parser.grids


class _Tables(HTMLParser):
    """End tags of cells and rows may be left out, and a table may lie within another's cell."""

    def __init__(self, file: str, request: Request) -> None:
        super().__init__()
        self.file, self.request = file, request
        self.grids: list[_Grid] = []
        self.open: list[_Grid] = []
        self.spans: tuple[int, int] | None = None  # of the open cell
        self.text: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self.open.append(_Grid(self.file, self.request))
            self.grids.append(self.open[-1])
        elif self.open and tag == "tr":
            self.open[-1].start_row()
        elif self.open and tag in ("td", "th"):
            given = dict(attrs)
            self.spans = _count(given.get("rowspan")) or 1, _count(given.get("colspan")) or 1
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table" and self.open:
            self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.spans and not self.cdata_elem:
            self.text.append(data)

    def _end_cell(self) -> None:
        if self.spans:
            self.open[-1].add(" ".join("".join(self.text).split()), *self.spans)
        self.spans, self.text = None, []


def _excel_grids(file: str, content: bytes, request: Request) -> list[_Grid]:
    def count(element: ElementTree.Element, name: str) -> int:
        return _count(element.get(f"{{{_EXCEL}}}{name}"))

    try:
        if b"<!ENTITY" in content.replace(b"\0", b""):
            raise ValueError("it defines entities")
        workbook = ElementTree.fromstring(content.lstrip())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{file} is not a valid XML workbook: {error}. Export it again, as CSV or XLSX.") from None
    grids = []
    for sheet in workbook.iter(f"{{{_EXCEL}}}Worksheet"):
        grids.append(grid := _Grid(file, request, sheet.get(f"{{{_EXCEL}}}Name", "")))
        for row in sheet.iter(f"{{{_EXCEL}}}Row"):
            grid.start_row(count(row, "Index") - 1)
            for cell in row.iter(f"{{{_EXCEL}}}Cell"):
                spans = count(cell, "MergeDown") + 1, count(cell, "MergeAcross") + 1
                grid.add(_excel_value(cell.find(f"{{{_EXCEL}}}Data")), *spans, count(cell, "Index") - 1)
    return grids


def _excel_value(data: ElementTree.Element | None) -> str | float:
    text = "" if data is None else "".join(data.itertext())
    if data is not None and data.get(f"{{{_EXCEL}}}Type") == "Number":
        with contextlib.suppress(ValueError):
            return int(text) if text.isdecimal() else float(text)
    return text
