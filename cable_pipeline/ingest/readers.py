"""Telling a dataset's format by its content, and choosing the table in it."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.ingest.cells import Cells, Request
from cable_pipeline.ingest.datasets import Dataset, unpacked
from cable_pipeline.ingest.delimited import as_utf8, read_delimited
from cable_pipeline.ingest.layers import layer_driver, read_layers
from cable_pipeline.ingest.typed_files import read_json, read_parquet, read_workbook

_JSON_START = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]])')
_GEOJSON = re.compile(rb'"type"\s*:\s*"Feature(Collection)?"')


def read_cells(dataset: Dataset, request: Request) -> Cells:
    """The table that the settings name, or else the one with most of the expected headers."""
    tables: list[Cells] = []
    parts = unpacked(dataset, request.limits)
    for part in parts:
        try:
            found = _tables(part, request)
        except InputError:
            if len(parts) == 1 or not part.name.lower().endswith(".txt"):  # a zip's read-me need not be a table
                raise
            continue
        for cells in found:
            cells.part = cells.part or PurePosixPath(next(iter(part.members))).stem
        tables += found
    if not tables:
        raise InputError(f"{dataset.name} is empty. Export it again.")
    setting = "sheet" if request.spec.sheet or dataset.name.lower().endswith((".xlsx", ".xlsm")) else "layer"
    if name := request.spec.sheet or request.spec.layer:
        named = [cells for cells in tables if cells.part.strip().casefold() == name.strip().casefold()]
        if not named:
            raise InputError(
                f'{dataset.name} has no {setting} "{name}". {suggestion(name, [cells.part for cells in tables])}'
            )
        tables = named
    scores = [request.matches(cells.headers) for cells in tables]
    best = [cells for cells, score in zip(tables, scores, strict=True) if score == max(scores)]
    if len(best) > 1 and max(scores) > 0:
        names = " or ".join(f'"{cells.part}"' for cells in best)
        raise InputError(
            f"{dataset.name} holds several tables with these columns. {request.remedy(f'{setting} = {names}')}"
        )
    return max(best, key=lambda cells: len(cells.lines))


def _tables(dataset: Dataset, request: Request) -> list[Cells]:
    file, content = dataset.name, dataset.content
    if driver := layer_driver(dataset):
        return read_layers(dataset, driver, request)
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(file, content, request)
    if content.startswith(b"PAR1") and b"\0" in content:
        return [read_parquet(file, content, request)]
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file} is an old-style or password-protected workbook. Save it as plain XLSX or as CSV.")
    start = content[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if start.lstrip().startswith((b"<?xml", b"<OGR", b"<html", b"<!DOCTYPE")):
        raise InputError(f"{file} is XML or HTML, which is not read. Export it as CSV, XLSX or a supported GIS layer.")
    if not _JSON_START.match(start):
        return [read_delimited(file, content, request)]
    text, _ = as_utf8(file, content, request)
    if _GEOJSON.search(text):
        return read_layers(replace(dataset, members={"layer": text}), "GeoJSON", request)
    return read_json(file, text, request)
