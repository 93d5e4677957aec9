"""What to tell the user about how an input's files were understood."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.cells import Cells, Request
from cable_pipeline.ingest.geometry import coordinate_system, has_lines, parse_routes, starting_points
from cable_pipeline.ingest.lengths import Mismatch, mismatch, unit_in_header
from cable_pipeline.ingest.parsing import TextColumns

_SAMPLE = 1000


def notes(text: TextColumns) -> list[str]:
    source, tables = text.request.source, [part.cells for part in text.parts]
    found = [
        f"{cells.file} is not UTF-8 and was read as Windows-1252. If its accents look wrong, set `encoding`."
        for cells in tables
        if cells.guessed_encoding
    ]
    found += [
        f"{source}, {name}: {np.isfinite(factors).sum():,} cells name their own unit, and are read in it."
        for name, factors in text.factors.items()
    ]
    last = [cells.file for cells in tables if not cells.is_one_page]
    if 0 < len(last) < len(tables):
        found.append(f"{source}: the files are taken as the pages of one export, and {last[0]} as its last.")
    return found


def refusal(text: TextColumns) -> str | None:
    """A server marks every page of an export but the last. So the whole export has exactly one file with no mark."""
    pages = [part.cells for part in text.parts if part.cells.is_one_page]
    if not pages or len(text.parts) - len(pages) == 1:
        return None
    return (
        f"{pages[-1].file} says exceededTransferLimit: the server stopped after {len(pages[-1].lines):,} records "
        "and has more. Export the whole layer, or fetch every page (resultOffset) and name them all with a glob."
    )


def doubts(text: TextColumns, rows: pd.DataFrame, *, has_gis: bool) -> list[str]:
    """What may have been misunderstood, where that would change the results."""
    found = [
        f'{part.cells.file}, column "{part.cells.headers[position]}": {doubt}.'
        for part in text.parts
        for position, doubt in part.cells.doubts.items()
        if position in part.used
    ]
    found += [*text.doubts, *_doubts_on_unit(text, rows)]
    part = text.parts[0]
    if text.request.source == "register" and not has_gis:
        stated = rows["length"].to_numpy()[: len(part.rows)]
        if off := against_own_lines(part.cells, part.rows, stated, text.request):
            found.append(off.message(part.cells.file))
    return found


def _doubts_on_unit(text: TextColumns, rows: pd.DataFrame) -> Iterator[str]:
    spec, place = text.request.spec, f"under [inputs.{text.request.source}]"
    if "length" not in text.columns:
        return
    if "length" in text.factors and not (rows["length"].notna() & np.isnan(text.factors["length"])).any():
        return
    header = text.parts[0].headers.get("length", "")
    if (named := unit_in_header(header)) and named != (spec.length_unit or "m"):
        yield (
            f'Lengths in {spec.path} are taken as {spec.length_unit or "metres"}, but their header is "{header}". '
            f'Set length_unit = "{named}" {place}.'
        )
    elif spec.length_unit is None:
        yield f"Lengths in {spec.path} are taken as metres. Set length_unit {place}."


def against_own_lines(cells: Cells, rows: np.ndarray, stated_km: np.ndarray, request: Request) -> Mismatch | None:
    """How the lengths in these rows of a layer differ from its lines, if it has any that can be measured."""
    if cells.geometry is None or not has_lines(cells.geometry):
        return None
    try:
        crs = coordinate_system(cells, request)
    except InputError:  # the register does not need it
        return None
    if not crs:
        return None
    sample = slice(None, None, len(rows) // _SAMPLE + 1)
    lines = cells.geometry[rows[sample]]
    _, latitude = starting_points(lines, np.full(len(lines), crs, object))
    return mismatch(stated_km[sample], parse_routes(lines, crs)[1], latitude, request.spec.length_unit or "m")
