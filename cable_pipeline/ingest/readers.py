"""Telling a dataset's format by its content, and choosing the table in it."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.ingest.cells import Cells, Request
from cable_pipeline.ingest.datasets import Dataset, unpacked
from cable_pipeline.ingest.delimited import as_utf8, read_delimited
from cable_pipeline.ingest.geometry import has_lines
from cable_pipeline.ingest.layers import layer_driver, read_layers
from cable_pipeline.ingest.typed_files import read_json, read_parquet
from cable_pipeline.ingest.web_pages import is_web_page, read_web_page
from cable_pipeline.ingest.workbooks import OLD_WORKBOOK, read_workbook

_JSON_START = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]])')
_GEOJSON = re.compile(rb'"type"\s*:\s*"Feature(Collection)?"')
_MORE_PAGES = re.compile(rb'"exceededTransferLimit"\s*:\s*true')


def read_cells(dataset: Dataset, request: Request) -> Cells:
    """The table that the settings name, or else the one with most of the expected headers."""
    tables = read_tables(dataset, request)
    setting = "sheet" if request.spec.sheet else choosing_setting(dataset)
    if name := request.spec.sheet or request.spec.layer:
        named = [cells for cells in tables if cells.part.strip().casefold() == name.strip().casefold()]
        if not named:
            raise InputError(
                f'{dataset.name} has no {setting} "{name}". {suggestion(name, [cells.part for cells in tables])}'
            )
        tables = named
    scores = [
        (request.matches(cells.all_names), request.source == "gis" and has_lines(cells.geometry)) for cells in tables
    ]
    best = [cells for cells, score in zip(tables, scores, strict=True) if score == max(scores)]
    if len(best) > 1 and max(scores)[0] > 0:
        names = " or ".join(f'"{cells.part}"' for cells in best)
        raise InputError(
            f"{dataset.name} holds several tables with these columns. {request.remedy(f'{setting} = {names}')}"
        )
    return max(best, key=lambda cells: len(cells.lines))


def choosing_setting(dataset: Dataset) -> str:
    """The setting by which a user would pick one of its tables."""
    return "sheet" if dataset.name.lower().endswith((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")) else "layer"


def read_tables(dataset: Dataset, request: Request) -> list[Cells]:
    """Every sheet, layer or zipped file that could be the table."""
    tables: list[Cells] = []
    parts = unpacked(dataset, request.limits)
    for part in parts:
        try:
            found = _tables(part, request)
        except InputError:
            if len(parts) == 1 or not part.name.lower().endswith((".txt", ".htm", ".html")):  # a zip's read-me
                raise
            continue
        for cells in found:
            cells.part = cells.part or PurePosixPath(next(iter(part.members))).stem
        tables += found
    if not tables:
        raise InputError(f"{dataset.name} is empty. Export it again.")
    return tables


def _tables(dataset: Dataset, request: Request) -> list[Cells]:
    file, content = dataset.name, dataset.content
    if driver := layer_driver(dataset):
        return read_layers(dataset, driver, request)
    if content.startswith((b"PK\x03\x04", OLD_WORKBOOK)):
        return read_workbook(file, content, request)
    if content.startswith(b"PAR1") and b"\0" in content:
        return [read_parquet(file, content, request)]
    start = content[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if is_web_page(start):
        return read_web_page(file, content, request)
    if not _JSON_START.match(start):
        return [read_delimited(file, content, request)]
    text, _ = as_utf8(file, content, request)
    if not _GEOJSON.search(text):
        return read_json(file, text, request)
    [cells] = read_layers(replace(dataset, members={"layer": text}), "GeoJSON", request)
    cells.is_one_page = bool(_MORE_PAGES.search(text[:2000]) or _MORE_PAGES.search(text[-2000:]))
    return [cells]
