"""The lines of a printed list that are no records: rules, page titles, page numbers and the count at its end."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.ingest.cells import Cells
from cable_pipeline.ingest.values import mask

TITLE = "it is a page's title or footer"
_RULE = re.compile(r"[\s|+:,;]*(?:[-=_*~\u2500-\u257f]{3}[-=_*~\u2500-\u257f\s|+:,;]*)")
_ONLY_MARKS = re.compile(r"(?=\s*\S)[\W_]+")
_PAGE = r"(?:page|seite|pagina|página|blad|side|sida|strona)\W{0,3}\d+(?:\s*(?:of|von|van|de|di|sur|av|af|z|/)\s*\d+)?"
_FOOTER = re.compile(
    rf"\W*(?:{_PAGE}|\d[\d.,]* (?:rows?|records?)(?: selected| affected| returned| fetched)?"
    r"|end of (?:the )?(?:report|list))\W*",
    re.IGNORECASE,
)
_ENDS_WITH_PAGE = re.compile(rf"\b{_PAGE}\W*$", re.IGNORECASE)
_MOST_TITLES = 12


def is_rule(text: str) -> bool:
    return bool(_RULE.fullmatch(text))


def _without_numbers(text: str) -> str:
    return " ".join(re.findall(r"[^\W\d]+|0", re.sub(r"\d+", "0", text)))


def furniture_row(text: str) -> str | None:
    """Why a row that cannot be read, given as its whole text, was never meant as a record. None if it may have been."""
    return "it is a rule" if _ONLY_MARKS.fullmatch(text) else TITLE if _FOOTER.fullmatch(text) else None


def furniture_line(text: str, titles: list[list[str]], *, is_boxed: bool = False) -> str | None:
    """The same for a line that does not have the table's cells."""
    outside_the_box = is_boxed and not text.lstrip().startswith("|")
    is_title = outside_the_box or _ENDS_WITH_PAGE.search(text) or repeats_a_title(text, titles)
    return furniture_row(text) or (TITLE if is_title else None)


def repeats_a_title(text: str, titles: list[list[str]]) -> bool:
    words = _without_numbers(text)
    return bool(words.strip("0 ")) and any(words == _without_numbers(" ".join(title)) for title in titles)


def row_texts(cells: Cells, rows: np.ndarray) -> list[str]:
    columns = [cells.column(position, rows)[0] for position in cells.readable(rows)]
    if not columns:
        return [""] * len(rows)
    return pc.binary_join_element_wise(*columns, pa.scalar(" ", pa.large_string())).to_pylist()


def repeated_titles(cells: Cells) -> np.ndarray:
    """Which whole rows repeat one above the header but for its numbers. Such a row can pass for a record."""
    suspects = np.zeros(len(cells.lines), bool)
    for title in [title for title in cells.titles if any(title)][:_MOST_TITLES]:
        words = [max(re.findall(r"[^\W\d]+", cell), key=len, default="") for cell in title[: len(cells.headers)]]
        position = max(range(len(words)), key=lambda at: len(words[at]), default=0)
        if words and words[position]:
            suspects |= mask(pc.match_substring(cells.column(position, None)[0], words[position]))
    rows = np.flatnonzero(suspects)
    if len(rows):
        suspects[rows] = [repeats_a_title(text, cells.titles) for text in row_texts(cells, rows)]
    return suspects
