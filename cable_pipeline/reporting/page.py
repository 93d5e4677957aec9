"""The parts that the report's sections are made of, with their cells formatted for reading."""

import re
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from cable_pipeline.analysis.findings import plain

_WEB_LINK = re.compile(r"https?://[^\s<>\"]+", re.IGNORECASE)
_PLAIN_NUMBERS = re.compile(r"(\w+ )?(year|line)", re.IGNORECASE)
_ESTIMATES = re.compile(
    "benefit|gain|saving|avoided|lost supply|minutes|value|present|lifecycle|levelized|yearly cost|percentile|median|"
    "repair only|testing|never replacing|best policy",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Cell:
    text: str
    link: str | None = None


@dataclass(frozen=True)
class Grid:
    """A table. A header that ends in "%" shows shares as percentages, and one named "Link" shows web links.

    Prices and counts are given whole. Estimates of money, which are known by their headers, have three digits.
    """

    caption: str
    headers: list[str]
    is_number: list[bool]
    rows: list[list[Cell]]
    more: str = ""
    kind = "grid"


@dataclass(frozen=True)
class Picture:
    source: str
    description: str
    kind = "picture"


@dataclass(frozen=True)
class Text:
    text: str
    kind = "text"


@dataclass(frozen=True)
class Explorer:
    """The work list and the map, each of which shows what is picked in the other."""

    jobs: Grid | None
    segments: dict[str, Any]
    kind = "explorer"


Block = Grid | Picture | Text | Explorer


@dataclass(frozen=True)
class Section:
    """`lead` says what was found, and shows even while the section is folded. Each of `details` has its own fold.

    A section with nothing but text is left out.
    """

    title: str
    lead: str
    blocks: list[Block | None] = field(default_factory=list)
    details: list[Grid | Picture | None] = field(default_factory=list)

    @property
    def anchor(self) -> str:
        return re.sub(r"\W+", "-", self.title.lower())

    @property
    def has_content(self) -> bool:
        return any(block and not isinstance(block, Text) for block in (*self.blocks, *self.details))


def grid(caption: str, rows: pd.DataFrame, most: int = 40, source: str = "", total: int | None = None) -> Grid | None:
    """The first rows, saying where the rest are. A column with no values is left out."""
    if rows.empty:
        return None
    shown, total = rows.head(most).dropna(axis=1, how="all"), total or len(rows)
    columns = [[_cell(header, value) for value in values.tolist()] for header, values in shown.items()]
    is_number = [dtype.kind in "iuf" for dtype in shown.dtypes]
    more = f"These are the first {len(shown):,} of {total:,} rows. All are in {source or 'cable.duckdb'}."
    cells = [list(row) for row in zip(*columns, strict=True)]
    return Grid(caption, list(shown.columns), is_number, cells, more * (total > len(shown)))


def _cell(header: str, value: Any) -> Cell:
    if pd.isna(value):
        return Cell("")
    if isinstance(value, bool):
        return Cell("yes" if value else "no")
    if isinstance(value, pd.Timestamp):
        return Cell(f"{value:%Y-%m-%d}")
    if isinstance(value, str):
        return Cell(value, link=value if header == "Link" and _WEB_LINK.fullmatch(value) else None)
    return Cell(_number(header, float(value)))


def _number(header: str, number: float) -> str:
    if _PLAIN_NUMBERS.fullmatch(header):
        return f"{number:.0f}"
    if header.endswith("%"):
        return f"{100 * number:.0f}" if abs(number) >= 0.1 else plain(100 * number)
    return f"{number:,.0f}" if 100 <= abs(number) < 1e13 and not _ESTIMATES.search(header) else plain(number, 3)
