"""What the values in a user's table show about each of its columns."""

import datetime
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.ingest.cells import Cells, header_key
from cable_pipeline.ingest.date_words import plain
from cable_pipeline.ingest.dates import parse_dates
from cable_pipeline.ingest.furniture import repeated_titles
from cable_pipeline.ingest.geometry import has_lines
from cable_pipeline.ingest.ids import as_arrow, id_keys
from cable_pipeline.ingest.numbers import parse_numbers
from cable_pipeline.ingest.proposal.words import MEANINGLESS_HEADER
from cable_pipeline.ingest.units import split_units
from cable_pipeline.ingest.values import Undecided, is_missing, mask, parse_flags, parse_ids
from cable_pipeline.settings.records import Input

_SAMPLE, _GLANCE = 5000, 60
_MOST = 0.85  # of a column's values must be of a kind; the rest may be mistakes, totals and repeated headers
_MOST_CATEGORIES = 80


@dataclass(eq=False)
class Field:
    """One column, over all the files of an input. Most of what is said of it rests on a sample of the rows."""

    header: str
    parts: list[Cells]
    titles: list[np.ndarray]  # for each part, which of its rows are a page's title

    def _read(self, sampled: bool) -> tuple[pa.Array, np.ndarray]:
        rows = [sample_rows(cells, len(self.parts)) if sampled else None for cells in self.parts]
        pieces = [
            cells.column(cells.headers.index(self.header), own) for cells, own in zip(self.parts, rows, strict=True)
        ]
        text = pa.concat_arrays([text for text, _ in pieces])
        # A printed list repeats its title, its header and the rule under that on every page.
        titles = [title if own is None else title[own] for title, own in zip(self.titles, rows, strict=True)]
        repeats = pc.or_(pc.equal(text, self.header), pc.match_substring_regex(text, "^[-=_]{3,}$"))
        furniture = pc.or_(repeats, pa.array(np.concatenate(titles)))
        return pc.if_else(furniture, pa.scalar("", text.type), text), np.concatenate([typed for _, typed in pieces])

    @cached_property
    def _cells(self) -> tuple[pa.Array, np.ndarray]:
        return self._read(sampled=True)

    @cached_property
    def whole(self) -> pa.Array:
        return self._read(sampled=False)[0]

    @property
    def sample(self) -> pa.Array:
        return self._cells[0]

    @cached_property
    def given(self) -> pa.Array:
        return self.sample.filter(pa.array(~is_missing(self.sample)))

    @property
    def filled(self) -> float:
        return len(self.given) / max(len(self.sample), 1)

    @cached_property
    def distinct(self) -> int:
        return len(pc.unique(self.given))

    @cached_property
    def counts(self) -> pd.Series:
        """Of each value in all the rows, the commonest first. An empty cell is ""."""
        values = pc.if_else(pa.array(is_missing(self.whole, words=False)), pa.scalar("", self.whole.type), self.whole)
        return values.to_pandas().value_counts()

    @cached_property
    def keys(self) -> pd.Series:
        """Every row's value as an id, in a spelling that other systems share; null where it has none."""
        return _keys(self.whole)

    @cached_property
    def sample_keys(self) -> pd.Series:
        return _keys(self.sample)

    @cached_property
    def uniqueness(self) -> float:
        """The distinct values for each row that has one, in the last file, since files may repeat each other."""
        keys = self.keys.iloc[len(self.keys) - len(self.parts[-1].lines) :]
        return keys.nunique() / max(keys.count(), 1)

    @cached_property
    def numbers(self) -> np.ndarray | None:
        """The sample as numbers, if it is such. A length that names its unit comes in metres."""
        return self.numbers_with(None)

    def numbers_with(self, decimal: str | None) -> np.ndarray | None:
        text, typed = self._cells
        measured = split_units(text, typed, "length", Input(path="."))
        try:
            values = parse_numbers(measured.text if measured else text, typed, _one_file(text), decimal=decimal).values
        except Undecided:
            return self.numbers_with(".")
        values = values * np.nan_to_num(measured.factor, nan=1) if measured else values
        return values if 0 < _MOST * len(self.given) <= np.isfinite(values).sum() else None

    @cached_property
    def has_units(self) -> bool:
        measured = split_units(*self._cells, "length", Input(path="."))
        return measured is not None and np.isfinite(measured.factor).sum() > len(self.given) / 2

    @property
    def is_whole(self) -> bool:
        return self.numbers is not None and bool(np.mean(self.numbers % 1 > 0) < 0.02)

    @cached_property
    def is_row_number(self) -> bool:
        steps = np.diff(self.numbers) if self.numbers is not None and self.is_whole else np.zeros(1)
        return len(steps) > 1 and bool(np.mean(steps == _stride(self.parts[0], len(self.parts))) > 0.95)

    @cached_property
    def reads_as_dates(self) -> bool:
        return _as_days(self.given[:: len(self.given) // _GLANCE + 1]) is not None

    @cached_property
    def days(self) -> pd.Series | None:
        """The sample as dates, if it can be such. Placeholders are null."""
        days = _as_days(self.sample) if self.reads_as_dates else None
        return days if days is not None and days.notna().any() else None

    @cached_property
    def is_year(self) -> bool:
        years = pc.match_substring_regex(self.given, r"^(0|9999|(1[., ]?[89]|2[., ]?0)\d\d([.,]\d+)?)$")
        return self.days is not None and bool(mask(years).mean() > _MOST)

    @property
    def is_plainly_date(self) -> bool:
        """Any number in the thousands could be a spreadsheet's date."""
        return self.days is not None and (
            self.numbers is None or self.is_year or np.nanmedian(np.abs(self.numbers)) > 1e7
        )

    @cached_property
    def is_flag(self) -> bool:
        return len(parse_flags(self.given).problems) < (1 - _MOST) / 3 * len(self.given) and self.distinct <= 6

    @property
    def is_category(self) -> bool:
        few = self.distinct <= min(_MOST_CATEGORIES, max(len(self.given) / 2, 5))
        return few and self.distinct > 0 and not self.is_plainly_date and (self.numbers is None or self.is_whole)

    @cached_property
    def is_wkt_lines(self) -> bool:
        lines = pc.match_substring_regex(self.given, r"(?i)^(srid=\d+;)?\w*(string|curve)\W*z?m?\W*\(")
        return len(self.given) > 0 and bool(mask(lines).mean() > 0.5)

    def share_with(self, *patterns: re.Pattern[str]) -> float:
        """The share of the filled rows whose value holds one of these words."""
        counts = self.given.to_pandas().value_counts()
        fits = [any(pattern.search(plain(value)) for pattern in patterns) for value in counts.index]
        return counts[fits].sum() / max(counts.sum(), 1)


@dataclass(eq=False)
class Survey:
    """One table, as it stands in each file of an input."""

    parts: list[Cells]

    @property
    def cells(self) -> Cells:
        return self.parts[0]

    @cached_property
    def fields(self) -> list[Field]:
        """Those that a setting can name in every file."""
        headers = [self.cells.headers[at] for at in self.cells.readable(sample_rows(self.cells, len(self.parts)))]
        titles = [repeated_titles(cells) for cells in self.parts]
        return [
            Field(header, self.parts, titles)
            for header in headers
            if header and all(cells.headers.count(header) == 1 for cells in self.parts)
        ]

    @cached_property
    def has_lines(self) -> bool:
        return has_lines(self.cells.geometry)

    @property
    def wkt(self) -> Field | None:
        return next((field for field in self.fields if field.is_wkt_lines), None)

    @property
    def is_anonymous(self) -> bool:
        """Whether its headers say nothing, so that the values alone must decide."""
        meaningless = [MEANINGLESS_HEADER.fullmatch(header_key(field.header)) for field in self.fields]
        return sum(map(bool, meaningless)) > 0.8 * len(meaningless)


def sample_rows(cells: Cells, files: int) -> np.ndarray:
    return np.arange(0, len(cells.lines), _stride(cells, files))


def _stride(cells: Cells, files: int) -> int:
    return len(cells.lines) * files // _SAMPLE + 1


def _one_file(text: pa.Array) -> np.ndarray:
    return np.zeros(len(text), int)


def _keys(text: pa.Array) -> pd.Series:
    return id_keys(as_arrow(parse_ids(text).values)).to_pandas()


def _as_days(text: pa.Array) -> pd.Series | None:
    for date_format in (None, "%d/%m/%Y"):  # the order of day and month does not matter here
        try:
            parsed = parse_dates(text, _one_file(text), datetime.date.today(), date_format)
        except Undecided:
            continue
        given = len(text) - is_missing(text).sum()
        return pd.Series(parsed.values) if given and len(parsed.problems) <= (1 - _MOST) * given else None
    return None
