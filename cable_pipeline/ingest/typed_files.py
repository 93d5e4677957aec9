"""Workbooks, Parquet and JSON: files whose cells have types of their own."""

import io
import json
import re
import zipfile
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import python_calamine

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.cells import (
    HEADER_SEARCH_ROWS,
    Cells,
    Request,
    from_arrow,
    from_values,
    header_names,
    header_row,
)
from cable_pipeline.ingest.datasets import ZIP_ERRORS

_MOST_SHEET_CELLS = 200_000_000


def read_workbook(file: str, content: bytes, request: Request) -> list[Cells]:
    """A table for each sheet that holds anything."""
    try:
        _check_extent(file, content, request)
        workbook = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in workbook.sheet_names
        }
    except (python_calamine.CalamineError, *ZIP_ERRORS) as error:
        raise InputError(f"{file} cannot be read as a workbook: {error}. Save it again as XLSX.") from None
    return [_sheet(file, name, rows, request) for name, rows in sheets.items() if rows]


def _check_extent(file: str, content: bytes, request: Request) -> None:
    """The reader lays a sheet out in full, so one far-off cell could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                filled = re.findall(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>', archive.read(name))
                widest = max(
                    {letters for letters, _ in filled}, key=lambda letters: (len(letters), letters), default=b""
                )
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(widest)))
                rows = max((int(row) for _, row in filled), default=0)
                request.check_size(file, rows, columns)
                if rows * columns > _MOST_SHEET_CELLS:
                    raise InputError(
                        f"{file}: a sheet spans {rows:,} rows by {columns:,} columns. Delete its stray cells."
                    )


def _sheet(file: str, name: str, rows: list[list[Any]], request: Request) -> Cells:
    header = header_row(rows[:HEADER_SEARCH_ROWS], request)
    body = rows[header + 1 :]
    lines = np.arange(len(body)) + header + 2
    return Cells(file, header_names(rows[header]), lines, lambda at: from_values([row[at] for row in body]), part=name)


def read_parquet(file: str, content: bytes, request: Request) -> Cells:
    try:
        parquet = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        layout = parquet.metadata
        request.check_size(file, layout.num_rows, layout.num_columns)
        if (
            sum(layout.row_group(at).total_byte_size for at in range(layout.num_row_groups))
            > request.limits.unzipped_mb * 2**20
        ):
            raise InputError(
                f"{file} unpacks to over {request.limits.unzipped_mb:g} MB. Split it, or raise limits.unzipped_mb."
            )
        return from_arrow(file, parquet.read())
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{file} cannot be read as Parquet: {error}. It may be cut short; export it again.") from None


def read_json(file: str, text: bytes, request: Request) -> list[Cells]:
    """A list of records, one record a line, or an object with such lists in it."""
    try:
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [json.loads(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not valid JSON: {error}. It may be cut short; export it again.") from None
    lists = {"": document} if isinstance(document, list) else {k: v for k, v in document.items() if isinstance(v, list)}
    if isinstance(document, dict) and not lists and not any(isinstance(value, dict) for value in document.values()):
        lists = {"": [document]}
    tables = [
        _records(file, name, rows, request)
        for name, rows in lists.items()
        if any(isinstance(row, dict) for row in rows)
    ]
    if not tables:
        raise InputError(f'{file} holds no records. Export it as a list of objects, such as [{{"segment_id": "A1"}}].')
    return tables


def _records(file: str, name: str, rows: list[Any], request: Request) -> Cells:
    numbered = [(at, row) for at, row in enumerate(rows, 1) if isinstance(row, dict)]
    records = [row["attributes"] if isinstance(row.get("attributes"), dict) else row for _, row in numbered]
    keys = list(dict.fromkeys(key for record in records for key in record))
    request.check_size(file, len(rows), len(keys))
    return Cells(
        file,
        header_names(keys),
        np.array([at for at, _ in numbered], int),
        lambda position: from_values([record.get(keys[position]) for record in records]),
        [(at, json.dumps(row), "it is not a record") for at, row in enumerate(rows, 1) if not isinstance(row, dict)],
        part=name,
    )
