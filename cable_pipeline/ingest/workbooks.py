"""Workbooks: XLSX, XLSM, XLSB, XLS and ODS."""

import io
import pickle
import re
import struct
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.cells import Cells, Request
from cable_pipeline.ingest.datasets import ZIP_ERRORS
from cable_pipeline.ingest.sheets import MOST_CELLS, Merged, Sheet, sheet_cells

OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_PROGRAM = Path(__file__).with_name("workbook_process.py")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_XLSB_SHEET, _XLSB_MERGED = 156, 176  # types of record


def read_workbook(file: str, content: bytes, request: Request) -> list[Cells]:
    """A table for each sheet that holds anything."""
    size, merged = len(content), {}
    if not content.startswith(OLD_WORKBOOK):
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                _check_extent(file, archive, request)
                size = sum(entry.file_size for entry in archive.infolist())
                merged = _merged_in_ods(archive) | _merged_in_xlsb(archive)
        except (*ZIP_ERRORS, ElementTree.ParseError, struct.error, LookupError) as error:
            raise _unreadable(file, str(error)) from None
    return [
        sheet_cells(file, Sheet(name, rows, own or merged.get(name, [])), request)
        for name, rows, own in _sheets(file, content, size)
        if rows
    ]


def _unreadable(file: str, reason: str) -> InputError:
    return InputError(f"{file} cannot be read as a workbook: {reason[:200]}. Save it as plain XLSX or as CSV.")


def _sheets(file: str, content: bytes, unzipped_size: int) -> list[tuple[str, list[list], list[Merged] | None]]:
    most_bytes, most_seconds = 3 * 2**30 + 100 * unzipped_size, 60 + unzipped_size / 100_000
    command = [sys.executable, "-P", str(_PROGRAM), str(most_bytes)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=most_seconds, check=True)
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired):
        raise _unreadable(file, "it is damaged, or has stray cells far from its table") from None
    sheets = pickle.loads(done.stdout)
    if isinstance(sheets, str):
        raise _unreadable(file, sheets)
    return sheets


def _check_extent(file: str, archive: zipfile.ZipFile, request: Request) -> None:
    """The library lays a sheet out in full, so one far-off cell could exhaust the memory."""
    for name in archive.namelist():
        if not (name.startswith("xl/worksheets/") and name.endswith(".xml")):
            continue
        sheet = archive.read(name)
        if wide := set(re.findall(rb'c r="([A-Z]{2,5})\d+"[^>]*(?<!/)>', sheet)):
            widest = max(wide, key=lambda letters: (len(letters), letters))
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(widest)))
            rows = max(map(int, re.findall(rb'c r="[A-Z]+(\d+)"[^>]*(?<!/)>', sheet)))
            request.check_size(file, rows, columns)
            if rows * columns > MOST_CELLS:
                raise InputError(f"{file}: a sheet spans {rows:,} rows by {columns:,} columns. Delete its stray cells.")


def _merged_in_ods(archive: zipfile.ZipFile) -> dict[str, list[Merged]]:
    """The library gives the merged ranges of XLSX and XLS only."""
    if "content.xml" not in archive.namelist() or b"-spanned=" not in (content := archive.read("content.xml")):
        return {}

    def count(element: ElementTree.Element, name: str) -> int:
        return int(element.get(f"{_TABLE}number-{name}", 1))

    merged: dict[str, list[Merged]] = {}
    for table in ElementTree.fromstring(content).iter(f"{_TABLE}table"):
        ranges, top = merged.setdefault(table.get(f"{_TABLE}name", ""), []), 0
        for row in table.iter(f"{_TABLE}table-row"):
            left = 0
            for cell in row:
                down, across = count(cell, "rows-spanned"), count(cell, "columns-spanned")
                ranges += [((top, left), (top + down - 1, left + across - 1))] * (max(down, across) > 1)
                left += max(count(cell, "columns-repeated"), 0)
            top += max(count(row, "rows-repeated"), 0)
    return merged


def _merged_in_xlsb(archive: zipfile.ZipFile) -> dict[str, list[Merged]]:
    if "xl/workbook.bin" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    paths = {link.get("Id"): str(PurePosixPath("/xl", link.get("Target", "")))[1:] for link in links}
    merged: dict[str, list[Merged]] = {}
    for entry in _xlsb_records(archive.read("xl/workbook.bin"), _XLSB_SHEET):
        (size,) = struct.unpack_from("<I", entry, 8)
        link, name = entry[12 : 12 + 2 * size].decode("utf-16-le"), entry[16 + 2 * size :].decode("utf-16-le")
        sheet = archive.read(paths[link]) if link in paths else b""
        if b"\xb0\x01\x10" in sheet:  # how each such record starts
            corners = (struct.unpack("<4I", record) for record in _xlsb_records(sheet, _XLSB_MERGED))
            merged[name] = [((top, left), (bottom, right)) for top, bottom, left, right in corners]
    return merged


def _xlsb_records(content: bytes, wanted: int) -> Iterator[bytes]:
    """Each record is its type, its size and its data. The two numbers have seven bits to a byte."""
    at = 0

    def number() -> int:
        nonlocal at
        value = 0
        for shift in (0, 7, 14, 21):
            value, at = value | (content[at] & 127) << shift, at + 1
            if content[at - 1] < 128:
                break
        return value

    while at < len(content):
        kind, size = number(), number()
        if kind == wanted:
            yield content[at : at + size]
        at += size
