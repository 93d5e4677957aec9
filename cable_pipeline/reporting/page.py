"""The parts that the report's sections are made of, with their cells formatted for reading."""

import re
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

_WEB_LINK = re.compile(r"https?://[^\s<>\"]+", re.IGNORECASE)
_PLAIN_NUMBERS = ("Year", "Line")


@dataclass(frozen=True)
class Cell:
    text: str
    number: float | None = None
    link: str | None = None


@dataclass(frozen=True)
class Grid:
    """A table. A header that ends in "%" shows shares as percentages, and one named "Link" shows web links."""

    caption: str
    headers: list[str]
    rows: list[list[Cell]]
    more: str = ""
    searchable: bool = False
    kind = "grid"


@dataclass(frozen=True)
class Picture:
    source: str
    description: str
    kind = "picture"


@dataclass(frozen=True)
class SegmentMap:
    data: dict[str, Any]
    kind = "map"


Block = Grid | Picture | SegmentMap


@dataclass(frozen=True)
class Section:
    """One with no blocks is left out."""

    title: str
    lead: str
    blocks: list[Block | None] = field(default_factory=list)

    @property
    def anchor(self) -> str:
        return re.sub(r"\W+", "-", self.title.lower())


def grid(
    caption: str,
    rows: pd.DataFrame,
    most: int = 40,
    source: str = "",
    total: int | None = None,
    *,
    searchable: bool = False,
) -> Grid | None:
    """The first rows, saying where the rest are. A column with no values is left out."""
    if rows.empty:
        return None
    shown, total = rows.head(most).dropna(axis=1, how="all"), total or len(rows)
    cells = [[_cell(header, value) for header, value in row.items()] for row in shown.to_dict("records")]
    more = (
        f"These are the first {len(shown):,} of {total:,} rows. All are in {source or 'cable.duckdb'}."
        if total > len(shown)
        else ""
    )
    return Grid(caption, list(shown.columns), cells, more, searchable)


def _cell(header: str, value: Any) -> Cell:
    if pd.isna(value):
        return Cell("")
    if isinstance(value, bool):
        return Cell("yes" if value else "no")
    if isinstance(value, pd.Timestamp):
        return Cell(f"{value:%Y-%m-%d}")
    if isinstance(value, str):
        return Cell(value, link=value if header == "Link" and _WEB_LINK.fullmatch(value) else None)
    number = float(value)
    if header in _PLAIN_NUMBERS:
        return Cell(f"{number:.0f}", number)
    if header.endswith("%"):
        return Cell(f"{100 * number:.0f}" if abs(number) >= 0.1 else f"{100 * number:.2g}", number)
    return Cell(f"{number:,.0f}" if 100 <= abs(number) < 1e15 else f"{number:.3g}", number)
