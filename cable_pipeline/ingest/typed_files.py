"""Parquet and JSON: files whose cells have types of their own."""

import io
import json
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from cable_pipeline.errors import InputError
from cable_pipeline.ingest import esri_json
from cable_pipeline.ingest.cells import Cells, Request, from_arrow, from_values
from cable_pipeline.ingest.headers import header_names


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
    tables = _tables(file, document, request)
    if not tables and isinstance(document, dict) and isinstance(document.get("error"), dict):
        said = str(document["error"].get("message", ""))[:200]
        raise InputError(f'{file} holds a server\'s error in place of records: "{said}". Export it again.')
    if not tables:
        raise InputError(f'{file} holds no records. Export it as a list of objects, such as [{{"segment_id": "A1"}}].')
    return tables


def _tables(file: str, document: Any, request: Request) -> list[Cells]:
    if not isinstance(document, dict):
        document = {"": document}
    if _is_feature_set(document):
        return [_records(file, "features", document["features"], document, request)]
    lists = {name: rows for name, rows in document.items() if isinstance(rows, list)}
    if layers := [layer for layer in lists.get("layers", []) if _is_feature_set(layer)]:
        return [_records(file, str(layer.get("id", "")), layer["features"], layer, request) for layer in layers]
    if not lists and not any(isinstance(value, dict) for value in document.values()):
        lists = {"": [document]}
    return [
        _records(file, name, rows, document, request)
        for name, rows in lists.items()
        if any(isinstance(row, dict) for row in rows)
    ]


def _is_feature_set(document: Any) -> bool:
    return isinstance(document, dict) and isinstance(document.get("features"), list) and "fields" in document


def _records(file: str, name: str, rows: list[Any], document: dict[str, Any], request: Request) -> Cells:
    """A record may be an Esri feature, with its `attributes` and `geometry`, in a document that describes them."""
    numbered = {at: row for at, row in enumerate(rows, 1) if isinstance(row, dict)}
    records = [row["attributes"] if isinstance(row.get("attributes"), dict) else row for row in numbered.values()]
    keys = list(dict.fromkeys(key for record in records for key in record)) or esri_json.field_names(document)
    dates = esri_json.field_names(document, "esriFieldTypeDate")
    request.check_size(file, len(rows), len(keys))

    def column(position: int, chosen: np.ndarray | None) -> tuple[pa.Array, np.ndarray]:
        key = keys[position]
        values = [record.get(key) for record in (records if chosen is None else [records[row] for row in chosen])]
        return from_values([esri_json.as_timestamp(value) for value in values] if key in dates else values)

    others = [(at, json.dumps(row), "it is not a record") for at, row in enumerate(rows, 1) if at not in numbered]
    cells = Cells(file, header_names(keys), np.array(list(numbered), int), column, others, part=name)
    cells.is_one_page = document.get("exceededTransferLimit") is True
    shapes = [row.get("geometry") if "attributes" in row else None for row in numbered.values()]
    if "transform" in document:  # such shapes are snapped to a screen's pixels, and are not in the stated system
        return cells
    if any(isinstance(shape, dict) for shape in shapes) or (not rows and "geometryType" in document):
        cells.geometry = np.array([esri_json.shape_as_wkb(shape) for shape in shapes], object)
        cells.crs = esri_json.coordinate_system(document, shapes)
    return cells
