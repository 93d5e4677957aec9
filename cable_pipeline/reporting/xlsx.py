"""Tables as the sheets of an Excel file. Text is never taken for a formula or a link.

XlsxWriter makes the file, with each sheet's header, widths, filter and formats. The rows are then put into its XML
here, which takes a sixth of the time that the library needs for them.
"""

import datetime
import io
import math
import re
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache, partial
from html import escape
from pathlib import Path
from typing import Any, BinaryIO

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

Row = tuple[Any, ...]

_FORMATS = {"day": "yyyy-mm-dd", "whole": "#,##0", "fine": "#,##0.000"}
_MEASURED_ROWS, _WIDEST_COLUMN, _LONGEST_TEXT = 200, 110, 32_767
# Excel takes 1900 for a leap year, so its count of days is right only from that March on.
_DAY_ZERO, _FIRST_DAY = datetime.date(1899, 12, 30), datetime.date(1900, 3, 1)
# What XML cannot hold is spelled _x0001_, and so is the underscore of text that already looks like that.
_TO_SPELL_OUT = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4})")


@dataclass(frozen=True)
class Sheet:
    title: str
    names: Sequence[str]
    rows: Sequence[Row]
    is_whole: Sequence[bool]  # for each column, whether even its numbers under 1,000 are shown without decimals


def write_sheets(sheets: Sequence[Sheet], path: Path) -> None:
    with xlsxwriter.Workbook(without_rows := io.BytesIO(), {"in_memory": True}) as book:
        for sheet in sheets:
            _lay_out(book, sheet)
    _copy_with_edits(without_rows, path, {place: partial(_with_rows, sheet) for place, sheet in enumerate(sheets, 1)})


def copy_with_number(source: Path, path: Path, label: str, number: int) -> None:
    """The same file, with another whole number to the right of this label on its first sheet."""
    cell = rf'(<t>{re.escape(label)}</t></is></c><c r="B\d+"><v>)\d+'
    _copy_with_edits(source, path, {1: partial(re.sub, cell, rf"\g<1>{number}", count=1)})


def _lay_out(book: xlsxwriter.Workbook, sheet: Sheet) -> None:
    """Below the header stands a blank cell in each format, to show which number the library gives that style."""
    page = book.add_worksheet(sheet.title)
    header = book.add_format({"bold": True, "bg_color": "#DDE6EE", "bottom": 1})
    for column, name in enumerate(sheet.names):
        shown = (row[column] for row in sheet.rows[:_MEASURED_ROWS])
        widest = max((len(f"{value:,.3f}" if isinstance(value, float) else str(value)) for value in shown), default=0)
        page.set_column(column, column, min(max(widest + 2, len(name) + 4), _WIDEST_COLUMN))
        page.write_string(0, column, name, header)
    for column, pattern in enumerate(_FORMATS.values()):
        page.write_blank(1, column, None, book.add_format({"num_format": pattern}))
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, max(len(sheet.rows), 1), len(sheet.names) - 1)


def _with_rows(sheet: Sheet, xml: str) -> str:
    start, end = xml.index('<row r="2"'), xml.index("</sheetData>")
    styles = dict(zip(_FORMATS, re.findall(r' s="(\d+)"', xml[start:end]), strict=True))
    last_cell = f"{xl_col_to_name(len(sheet.names) - 1)}{len(sheet.rows) + 1}"
    head = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{last_cell}"', xml[:start], count=1)
    return head + _rows(sheet, styles) + xml[end:]


def _rows(sheet: Sheet, styles: Mapping[str, str]) -> str:
    lines = [str(line) for line in range(2, len(sheet.rows) + 2)]
    columns = []
    for place, values in enumerate(zip(*sheet.rows, strict=True)):
        letter = xl_col_to_name(place)
        content = lru_cache(None, typed=True)(partial(_content, styles, sheet.is_whole[place]))
        columns.append(
            [
                "" if value is None else f'<c r="{letter}{line}"{content(value)}</c>'
                for line, value in zip(lines, values, strict=True)
            ]
        )
    return "".join(f'<row r="{line}">{"".join(cells)}</row>' for line, *cells in zip(lines, *columns, strict=True))


def _content(styles: Mapping[str, str], is_whole: bool, value: Any) -> str:
    """A cell's XML after its address."""
    if isinstance(value, float | Decimal) and math.isfinite(value):
        return f' s="{styles["whole" if is_whole or math.fabs(value) >= 1000 else "fine"]}"><v>{value:.16G}</v>'
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, int):
        return f"><v>{value}</v>"
    if isinstance(value, datetime.date) and value >= _FIRST_DAY:
        return f' s="{styles["day"]}"><v>{(value - _DAY_ZERO).days}</v>'
    text = _TO_SPELL_OUT.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value)[:_LONGEST_TEXT])
    spaces = ' xml:space="preserve"' if text != text.strip() else ""
    return f' t="inlineStr"><is><t{spaces}>{escape(text, quote=False)}</t></is>'


def _copy_with_edits(source: Path | BinaryIO, path: Path, edits: Mapping[int, Callable[[str], str]]) -> None:
    """`edits` change the XML of the sheets in those places, counted from 1."""
    by_name = {f"xl/worksheets/sheet{place}.xml": edit for place, edit in edits.items()}
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, by_name[name](content.decode()) if name in by_name else content)
