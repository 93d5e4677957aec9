"""Reading one input from end to end. Every row comes out loaded, filtered or rejected."""

import datetime
import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from cable_pipeline.errors import InputError
from cable_pipeline.ingest import geometry, validation, values
from cable_pipeline.ingest.cells import Request
from cable_pipeline.ingest.datasets import Dataset
from cable_pipeline.ingest.dates import parse_dates
from cable_pipeline.ingest.ids import looked_up
from cable_pipeline.ingest.mapping import FACTOR, Mapped, expected_headers, map_columns
from cable_pipeline.ingest.numbers import parse_numbers, shown_marks
from cable_pipeline.ingest.readers import read_cells
from cable_pipeline.ingest.values import Parsed, Undecided
from cable_pipeline.settings.records import KM_PER_UNIT, YEARS_PER_UNIT, Input, Limits
from cable_pipeline.tables.description import Column
from cable_pipeline.tables.inputs import DATED_BY, LOADED, READABLE
from cable_pipeline.threads import on_all_cores

_SHOWN_CHARACTERS = 200
_LONGEST_SEGMENT_KM = 1000


@dataclass(frozen=True)
class Reading:
    """What, besides its own settings, decides how an input is read."""

    limits: Limits
    today: datetime.date  # two-digit years and dates of past events lie on or before it
    factor_columns: list[str] = field(default_factory=list)
    route_km: Callable[[], pd.Series] | None = None  # gives the GIS's lengths by segment id


@dataclass(frozen=True)
class Loaded:
    rows: pd.DataFrame
    rejected: pd.DataFrame  # file, line, column_name, value, reason, and the row's id
    filtered: pd.DataFrame  # file, line, reason
    rows_read: int
    notes: list[str]  # on how the files were understood
    doubts: list[str]  # the same, where a wrong guess would change the results
    refusal: str | None = None  # why these files must not become a new extract; an archived one is still read


def read_source(source: str, spec: Input, datasets: list[Dataset], reading: Reading) -> Loaded:
    request = Request(source, spec, reading.limits, expected_headers(source, spec))
    may_lack = {"length"} if source == "register" and reading.route_km is not None else set()
    factors = reading.factor_columns if source == "register" else []
    text = _Text(
        [map_columns(read_cells(dataset, request), request, may_lack, factors) for dataset in datasets], request
    )
    request.check_size(spec.path, len(text.file), 0)
    rows, problems, notes = text.parse(reading.today)
    doubts = _in_our_units(rows, source, spec)
    if any(column.name == "length" and column.needed for column in READABLE[source].columns):
        rows["length"] = rows["length"].mask(rows["length"] == 0)
    if may_lack and reading.route_km and rows["length"].isna().any():
        rows["length"] = rows["length"].fillna(looked_up(rows["segment_id"], reading.route_km()))
    if source == "register":
        problems += [
            (row, "length", "it is too long for one segment")
            for row in rows.index[rows["length"] > _LONGEST_SEGMENT_KM]
        ]
        rows["attributes"] = text.attributes()
    problems += validation.violations(READABLE[source], rows, reading.today + datetime.timedelta(days=1))
    problems += validation.empty_rows(READABLE[source], rows)
    sound = rows.drop(index=list({row for row, _, _ in problems})) if problems else rows
    copies, conflicts = validation.duplicates(READABLE[source], sound)
    if copies or conflicts:
        sound = sound.drop(index=[*copies, *(row for row, _, _ in conflicts)])
    if source == "outages":
        sound = sound.assign(outage_id=_with_made_ids(sound))
    filtered = [
        pd.DataFrame({"file": part.cells.file, "line": lines, "reason": reason})
        for part in text.parts
        for lines, reason in part.filtered
    ]
    filtered.append(
        rows.loc[list(copies), ["file", "line"]].astype({"file": "str"}).assign(reason=list(copies.values()))
    )
    notes += [
        f"{part.cells.file} is not UTF-8 and was read as Windows-1252. If its accents look wrong, set `encoding`."
        for part in text.parts
        if part.cells.guessed_encoding
    ]
    read = sum(
        len(part.rows) + len(part.malformed) + sum(len(lines) for lines, _ in part.filtered) for part in text.parts
    )
    loaded = sound.reindex(columns=LOADED[source].column_names)
    return Loaded(
        loaded, text.rejects(rows, problems + conflicts), pd.concat(filtered), read, notes, doubts * text.has_lengths
    )


class _Text:
    """The mapped columns of all an input's files, end to end."""

    def __init__(self, parts: list[Mapped], request: Request) -> None:
        self.parts, self.request = parts, request
        self.file = np.repeat(np.arange(len(parts)), [len(part.rows) for part in parts])
        self.line = np.concatenate([part.lines for part in parts])
        self.columns: dict[str, tuple[pa.Array, np.ndarray]] = {}
        for name in dict.fromkeys(name for part in parts for name in part.columns):
            pieces = [part.columns.get(name) or _empty(len(part.rows)) for part in parts]
            self.columns[name] = (
                pieces[0]
                if len(pieces) == 1
                else (pa.concat_arrays([t for t, _ in pieces]), np.concatenate([n for _, n in pieces]))
            )
        self.has_lengths = "length" in self.columns

    def parse(self, today: datetime.date) -> tuple[pd.DataFrame, list[validation.Problem], list[str]]:
        table = READABLE[self.request.source]
        numeric = [
            self.columns[c.name] for c in table.columns if c.kind in ("number", "whole") and c.name in self.columns
        ]
        marks = frozenset(mark for column in numeric for mark in shown_marks(*column))
        rows = pd.DataFrame(
            {"file": pd.Categorical.from_codes(self.file, [part.cells.file for part in self.parts]), "line": self.line}
        )
        problems: list[validation.Problem] = []
        notes = []
        plain = [column for column in table.columns if column.kind != "geometry"]
        columns = dict(zip(plain, on_all_cores(lambda column: self._column(column, today, marks), plain), strict=True))
        for column in table.columns:
            parsed = columns.get(column) or self._routes(rows)
            rows[column.name] = parsed.values
            if column.name == DATED_BY.get(self.request.source):
                rows["date_precision"] = parsed.precision
            problems += [(row, column.name, reason) for row, reason in parsed.problems.items()]
            notes += [f"{self.request.source}, {column.name}: {note}." for note in parsed.notes]
        if self.request.source == "outages":
            self._points(rows)
        return rows, problems, notes

    def _column(self, column: Column, today: datetime.date, marks: frozenset[str]) -> Parsed:
        spec = self.request.spec
        present = column.name in self.columns
        text, typed = self.columns[column.name] if present else _empty(1)
        files = self.file if present else np.zeros(1, int)
        try:
            if column.kind in ("number", "whole"):
                semicolons = any(part.cells.semicolons for part in self.parts)
                parsed = parse_numbers(text, typed, files, decimal=spec.decimal, elsewhere=marks, semicolons=semicolons)
            elif column.kind == "date":
                parsed = parse_dates(text, files, today, spec.date_format)
            elif column.kind == "category":
                parsed = values.parse_categories(text, lower=bool(column.choices))
            else:
                parsed = {"id": values.parse_ids, "flag": values.parse_flags, "text": values.parse_text}[column.kind](
                    text
                )
        except Undecided as doubt:
            part = self.parts[self.file[doubt.row]]
            raise InputError(
                f'{part.cells.file}, column "{part.headers.get(column.name, column.name)}": {doubt.doubt} '
                f"(line {self.line[doubt.row]}: {text[doubt.row].as_py()}).\n{self.request.remedy(doubt.setting)}"
            ) from None
        return parsed if present else Parsed(pd.Series(parsed.values).array.take(np.zeros(len(self.file), int)))

    def _routes(self, rows: pd.DataFrame) -> Parsed:
        result, systems = Parsed([]), []
        lengths: list[np.ndarray] = []
        for part in self.parts:
            if "geometry" in part.columns or part.cells.geometry is None:
                text = part.columns["geometry"][0]
                encoded, first = geometry.wkt_as_wkb(text), "".join(text[:1].to_pylist())
            else:
                encoded, first = part.cells.geometry[part.rows], ""
            crs = geometry.coordinate_system(part.cells, self.request, first)
            if crs is None:
                raise InputError(
                    f"{part.cells.file} does not say what its coordinates are. "
                    + self.request.remedy('crs, such as "EPSG:4326",')
                )
            parsed, length = geometry.parse_routes(encoded, crs)
            result.problems |= {sum(map(len, lengths)) + row: reason for row, reason in parsed.problems.items()}
            result.values.append(parsed.values)
            lengths.append(length)
            systems.append(crs)
        rows["length"], rows["crs"] = np.concatenate(lengths), pa.array(systems).take(self.file).to_pandas()
        return Parsed(np.concatenate(result.values), result.problems)

    def _points(self, rows: pd.DataFrame) -> None:
        """A layer's own points come before columns that merely happen to be named x and y."""
        rows["crs"] = pd.Series(index=rows.index, dtype="str")
        for at, part in enumerate(self.parts):
            own = part.cells.geometry is not None and not self.request.spec.columns.keys() & {"x", "y"}
            if own and part.cells.geometry is not None:
                rows.loc[self.file == at, ["x", "y"]] = np.column_stack(
                    geometry.point_coordinates(part.cells.geometry[part.rows])
                )
            if own or self.request.spec.crs:
                rows.loc[self.file == at, "crs"] = geometry.coordinate_system(part.cells, self.request)

    def attributes(self) -> pd.Series | None:
        names = [name for name in self.columns if name.startswith(FACTOR)]
        if not names:
            return None
        levels = pd.DataFrame(
            {name.removeprefix(FACTOR): values.parse_categories(self.columns[name][0]).values for name in names}
        ).fillna("")
        documents = [json.dumps(record) for record in levels.drop_duplicates().to_dict("records")]
        return (
            pd.Series(documents, dtype="str")
            .take(levels.groupby(list(levels), sort=False).ngroup())
            .reset_index(drop=True)
        )

    def rejects(self, rows: pd.DataFrame, problems: list[validation.Problem]) -> pd.DataFrame:
        """One entry for each row, with its first problem."""
        first: dict[int, tuple[str, str]] = {}
        for row, name, reason in problems:
            first.setdefault(row, (name, reason))
        table = READABLE[self.request.source]
        ids = rows[(*table.key, table.column_names[0])[0]].take(list(first))
        entries: list[tuple] = [
            (
                self.parts[self.file[row]].cells.file,
                self.line[row],
                name,
                self._shown(name, row),
                reason,
                None if pd.isna(row_id) else str(row_id),
            )
            for (row, (name, reason)), row_id in zip(first.items(), ids, strict=True)
        ]
        for part in self.parts:
            entries += [
                (part.cells.file, line, None, text[:_SHOWN_CHARACTERS], reason, text)
                for line, text, reason in part.malformed
            ]
        return pd.DataFrame(entries, columns=["file", "line", "column_name", "value", "reason", "row_id"])

    def _shown(self, name: str, row: int) -> str:
        return self.columns[name][0][row].as_py()[:_SHOWN_CHARACTERS] if name in self.columns else ""


def _empty(size: int) -> tuple[pa.Array, np.ndarray]:
    return pa.repeat(pa.scalar("", pa.large_string()), size), np.zeros(size, bool)


def _in_our_units(rows: pd.DataFrame, source: str, spec: Input) -> list[str]:
    """Convert to km and years. Gives a warning if the unit had to be assumed."""
    names = READABLE[source].column_names
    for name in {"length", "removed_length"}.intersection(names):
        rows[name] *= KM_PER_UNIT[spec.length_unit or "m"]
    for name in {"age", "entry_age", "age_upper"}.intersection(names):
        rows[name] *= YEARS_PER_UNIT[spec.age_unit]
    assumed = "length" in names and spec.length_unit is None
    return [f"Lengths in {spec.path} are taken as metres. Set length_unit under [inputs.{source}]."] * assumed


def _with_made_ids(outages: pd.DataFrame) -> pd.Series:
    """An outage without an id gets one from its day and place, which stays the same from one extract to the next."""
    unnamed = outages[outages["outage_id"].isna()]
    places = unnamed[["segment_id", "x", "y", "age_min", "age_max"]].assign(
        cable_type=unnamed["cable_type"].str.lower()
    )
    # The feeder is the place only of an outage that has no better one.
    feeders = ("|" + unnamed["feeder_id"]).where(places.drop(columns="cable_type").isna().all(axis=1)).fillna("")
    digests = [
        hashlib.sha256(("|".join(row) + feeder).encode()).hexdigest()[:8]
        for row, feeder in zip(places.astype("str").fillna("").to_numpy(), feeders, strict=True)
    ]
    stems = unnamed["occurred_on"].dt.strftime("%Y%m%d-").astype("str") + pd.Series(digests, unnamed.index, "str")
    return outages["outage_id"].fillna(stems + "-" + (stems.groupby(stems).cumcount() + 1).astype("str"))
