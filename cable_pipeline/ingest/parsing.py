"""From the mapped text of an input's files to one frame of values, with the problems of its rows."""

import datetime
import re

import numpy as np
import pandas as pd
import pyarrow as pa

from cable_pipeline.errors import InputError
from cable_pipeline.ingest import geometry, validation, values
from cable_pipeline.ingest.cells import Request, header_key
from cable_pipeline.ingest.dates import parse_dates
from cable_pipeline.ingest.furniture import furniture_row, row_texts
from cable_pipeline.ingest.mapping import Mapped
from cable_pipeline.ingest.numbers import parse_numbers, shown_marks
from cable_pipeline.ingest.units import split_units
from cable_pipeline.ingest.values import Parsed, Undecided
from cable_pipeline.tables.description import Column
from cable_pipeline.tables.inputs import DATED_BY, READABLE
from cable_pipeline.threads import on_all_cores

_SHOWN_CHARACTERS = 200


class TextColumns:
    """The mapped columns of all an input's files, end to end."""

    def __init__(self, parts: list[Mapped], request: Request) -> None:
        self.parts, self.request = parts, request
        self.file = np.repeat(np.arange(len(parts)), [len(part.rows) for part in parts])
        self.line = np.concatenate([part.lines for part in parts])
        self.columns: dict[str, tuple[pa.Array, np.ndarray]] = {}
        self.written: dict[str, pa.Array] = {}  # the text of a column before its units were taken off
        for name in dict.fromkeys(name for part in parts for name in part.columns):
            pieces = [part.columns.get(name) or _empty(len(part.rows)) for part in parts]
            self.columns[name] = (
                pieces[0]
                if len(pieces) == 1
                else (pa.concat_arrays([t for t, _ in pieces]), np.concatenate([n for _, n in pieces]))
            )
        self.factors: dict[str, np.ndarray] = {}  # for the units that cells name; NaN where one names none
        for name, column in self.columns.items():
            if measured := split_units(*column, name, request.spec):
                self.factors[name] = measured.factor
                self.written[name], self.columns[name] = column[0], (measured.text, measured.typed)
        self.doubts: list[str] = []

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
                if column.name in self.factors:
                    parsed.values = parsed.values * np.nan_to_num(self.factors[column.name], nan=1)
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
        counts: list[np.ndarray] = []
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
            parsed, length, count = geometry.parse_routes(encoded, crs)
            self._doubt_place(part, *geometry.sampled_coordinates(encoded), crs)
            counts.append(count)
            result.problems |= {sum(map(len, lengths)) + row: reason for row, reason in parsed.problems.items()}
            result.values.append(parsed.values)
            lengths.append(length)
            systems.append(crs)
        rows["length"], rows["crs"] = np.concatenate(lengths), pa.array(systems).take(self.file).to_pandas()
        rows["parts"] = np.concatenate(counts)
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
                rows.loc[self.file == at, "crs"] = crs = geometry.coordinate_system(part.cells, self.request)
                if crs:
                    x, y = rows.loc[self.file == at, ["x", "y"]].dropna().iloc[:1000].to_numpy(float).T
                    self._doubt_place(part, x, y, crs)

    def _doubt_place(self, part: Mapped, x: np.ndarray, y: np.ndarray, crs: str) -> None:
        if fault := geometry.misplaced(x, y, crs):
            self.doubts.append(f"{part.cells.file}: {fault}. {self.request.remedy('the right crs')}")

    def unmapped(self, pattern: str, rows: pd.Index) -> pd.Series:
        """These rows' text in the first unmapped column whose header fits the pattern, or "" if their file has none."""
        found = pd.Series("", rows, "str")
        for part, own, positions in self._by_part(rows):
            headers = part.cells.headers
            named = [
                at for at, name in enumerate(headers) if at not in part.used and re.search(pattern, header_key(name))
            ]
            if named:
                found[own] = part.cells.column(named[0], positions)[0].to_pylist()
        return found

    def furniture(self, rows: pd.Index) -> dict[int, str]:
        """Of these rows, those that are a rule or a footer, with that reason."""
        return {
            row: reason
            for part, own, positions in self._by_part(rows)
            if part.cells.geometry is None
            for row, text in zip(own, row_texts(part.cells, positions), strict=True)
            if (reason := furniture_row(text))
        }

    def _by_part(self, rows: pd.Index) -> list[tuple[Mapped, pd.Index, np.ndarray]]:
        """Each file with its share of these rows, and their positions among its cells."""
        files = self.file[rows]
        return [
            (self.parts[file], own, self.parts[file].rows[own - np.searchsorted(self.file, file)])
            for file in np.unique(files)
            for own in [rows[files == file]]
        ]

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
        if name not in self.columns:
            return ""
        return self.written.get(name, self.columns[name][0])[row].as_py()[:_SHOWN_CHARACTERS]


def _empty(size: int) -> tuple[pa.Array, np.ndarray]:
    return pa.repeat(pa.scalar("", pa.large_string()), size), np.zeros(size, bool)
