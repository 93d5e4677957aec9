"""Proposing the `[inputs]` of a cable.toml from the headers and first rows of the user's files."""

import datetime
import json
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa

from cable_pipeline.ingest.cells import Cells, Request, header_key
from cable_pipeline.ingest.datasets import gather
from cable_pipeline.ingest.dates import parse_dates
from cable_pipeline.ingest.numbers import parse_numbers
from cable_pipeline.ingest.readers import read_cells
from cable_pipeline.ingest.values import Undecided, is_missing, parse_flags, parse_ids
from cable_pipeline.settings.records import Input, Limits
from cable_pipeline.tables.description import Column
from cable_pipeline.tables.inputs import INPUTS

_SAMPLE = 2000
# For each of our columns, patterns for a header without case or spacing, the likeliest first.
_HINTS = {
    "segment_id": [
        r"(segment|asset|cable|section|facility|equipment|main|span|line).*(id|ident|no|nr|num|ref)",
        r"^(segment|asset|cable|section)$",
        r"(id|no|nr|number)$",
    ],
    "outage_id": [
        r"(outage|incident|event|ticket|fault|failure|break).*(id|no|nr|num|ref)",
        r"^(id|ticket|outage|incident|event)$",
    ],
    "cable_type": [r"cabletype|insulation", r"material", r"^type$"],
    "installed_on": [
        r"(install|laid|inservice|commission).*(date|on)|date.*(install|laid)",
        r"install|laid|inservice|commission|built|construct|vintage",
    ],
    "occurred_on": [
        r"(outage|incident|event|fault|failure|break).*(date|time|start)|occurred",
        r"^(date|start|time)",
        r"date",
    ],
    "length": [r"^length|measuredlength", r"length|^len|footage"],
    "retired_on": [r"retire|remov|abandon|decommission"],
    "rejuvenated_on": [r"rejuven|inject"],
    "feeder_id": [r"feeder|circuit"],
    "customers": [r"customer|^cust"],
    "cause": [r"cause"],
    "component": [r"component|failedpart"],
    "minutes": [r"^(duration|outage)?\W*(in)?min(ute)?s?\W*$"],
    "x": [r"^(x|xcoord.*|easting|lon|long|longitude)$"],
    "y": [r"^(y|ycoord.*|northing|lat|latitude)$"],
    "geometry": [r"wkt|geom|^shape$"],
}
_ROW_NUMBERS = {"objectid", "fid", "oid", "globalid"}
_UNITS = {"ft": r"(?<![a-z])ft|feet|foot", "km": r"km|kilomet", "mi": r"(?<![a-z])mi(?![a-z])|mile"}


@dataclass(frozen=True, eq=False)
class _File:
    source: str
    cells: Cells

    @cache  # noqa: B019  (a handful of files, for one command)
    def values(self, header: str) -> pa.Array:
        text = self.cells.column(self.cells.headers.index(header), None)[0]
        return text.filter(pa.array(~is_missing(text)))

    @cache  # noqa: B019
    def ids(self, header: str) -> frozenset[str]:
        return frozenset(parse_ids(self.values(header)).values.dropna())

    def candidates(self, column: Column) -> list[str]:
        """Headers that could hold the column, by name and by content, the likeliest first."""
        named = [header for header in self.cells.headers if header_key(header) == header_key(column.name)]
        hinted = [
            header
            for pattern in _HINTS.get(column.name, [])
            for header in self.cells.headers
            if re.search(pattern, header_key(header))
            and header_key(header) not in _ROW_NUMBERS
            and self._fits(header, column)
        ]
        return list(dict.fromkeys(named + hinted))

    def _fits(self, header: str, column: Column) -> bool:
        sample = self.values(header)[:_SAMPLE]
        if not len(sample):
            return False
        if column.name in INPUTS[self.source].key:
            return len(self.ids(header)) >= 0.9 * len(self.values(header))
        one_file = np.zeros(len(sample), int)
        try:
            if column.kind == "date":
                return len(parse_dates(sample, one_file, datetime.date.today()).problems) < len(sample) / 5
            if column.kind == "number":
                return len(parse_numbers(sample, one_file.astype(bool), one_file).problems) < len(sample) / 5
        except Undecided:
            return True
        return column.kind != "flag" or not parse_flags(sample).problems


def propose_inputs(paths: dict[str, tuple[str, str]]) -> str:
    """TOML for each input, given its path from here and its path from the project."""
    files = {}
    for source, (path, _) in paths.items():
        request = Request(source, Input(path="."), Limits(), tuple(INPUTS[source].column_names))
        files[source] = _File(source, read_cells(gather(Path.cwd(), path, f"--{source}", request.limits)[0], request))
    mappings = {source: _mapping(file) for source, file in files.items()}
    _match_segment_ids(files, mappings)
    return "".join(_as_toml(file, paths[source][1], mappings[source], "gis" in files) for source, file in files.items())


def _mapping(file: _File) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for column in INPUTS[file.source].columns:
        if unused := [header for header in file.candidates(column) if header not in mapping.values()]:
            mapping[column.name] = unused[0]
    return mapping


def _match_segment_ids(files: dict[str, _File], mappings: dict[str, dict[str, str]]) -> None:
    """In the other files, the segment's id is the column whose values the register's ids explain best."""
    if "segment_id" not in mappings.get("register", {}):
        return
    known = files["register"].ids(mappings["register"]["segment_id"])
    for source in files.keys() - {"register"}:
        file, mapping = files[source], mappings[source]
        taken = {header for name, header in mapping.items() if name != "segment_id"}
        headers = [
            header
            for header in file.cells.headers
            if header and header not in taken and header_key(header) not in _ROW_NUMBERS
        ]
        overlap = {header: len(file.ids(header) & known) for header in headers}
        shares = {
            header: count / len(file.ids(header))
            for header, count in overlap.items()
            if count > max(overlap.values()) / 2
        }
        if shares and max(shares.values()) > 0.3:
            mapping["segment_id"] = max(shares, key=shares.__getitem__)
        elif header_key(mapping.get("segment_id", "")) != "segmentid":
            mapping.pop("segment_id", None)


def _as_toml(file: _File, path: str, mapping: dict[str, str], has_gis: bool) -> str:
    def quoted(text: str) -> str:
        return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")

    source, cells = file.source, file.cells
    lines = [
        f"[inputs.{source}]",
        f"# Its headers: {', '.join(map(quoted, cells.headers[:60]))}",
        f"path = {quoted(path)}",
    ]
    if "length" in mapping:
        unit = next((unit for unit, pattern in _UNITS.items() if re.search(pattern, mapping["length"].lower())), "m")
        lines.append(f'length_unit = "{unit}" # GUESS: m, km, ft or mi')
    if source == "gis" and not cells.crs:
        lines.append('# crs = "EPSG:4326" # NEEDED: the file does not name its coordinate system')
    if source == "outages":
        lines.append('# keep = { "Header" = ["value"] } # to leave out rows that are not cable failures')
    lines += ["", f"[inputs.{source}.columns]"]
    for column in INPUTS[source].columns:
        supplied = (column.name == "length" and has_gis) or (
            column.name in ("geometry", "x", "y") and cells.geometry is not None
        )
        if column.name in mapping and not (supplied and column.name != "length"):
            exact = header_key(mapping[column.name]) == header_key(column.name)
            lines.append(f"{column.name} = {quoted(mapping[column.name])}" + ("" if exact else " # GUESS"))
        elif not supplied:
            lines.append(f'# {column.name} = "" # {"NEEDED" if column.required else "optional"}: {column.meaning}')
    return "\n".join(lines) + "\n\n"
