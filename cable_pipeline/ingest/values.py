"""Ids, categories and yes/no values from text, and what counts as missing."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.settings.section import name_key

_BLANKS = [
    "",
    "na",
    "n/a",
    "#n/a",
    "n.a.",
    "nan",
    "null",
    "<null>",
    "(null)",
    "<na>",
    "nat",
    "\\n",
    "-",
    "--",
    "\u2013",
    "\u2014",
    "?",
    "(blank)",
]
# As a category these can mean something: a test may find "none", and a cause may be "unknown".
_WORDS_FOR_MISSING = ["none", "nil", "unknown", "unk", "missing", "not available", "not known", "tbd", "."]
MISSING = frozenset(_BLANKS + _WORDS_FOR_MISSING)
_FLAGS = {
    **dict.fromkeys(
        [
            "y",
            "yes",
            "t",
            "true",
            "1",
            "-1",
            "x",
            "on",
            "ja",
            "j",
            "oui",
            "si",
            "sí",
            "wahr",
            "vrai",
            "waar",
            "failed",
            "failure",
            "open",
        ],
        True,
    ),
    **dict.fromkeys(
        [
            "n",
            "no",
            "f",
            "false",
            "0",
            "off",
            "nein",
            "nee",
            "non",
            "falsch",
            "faux",
            "onwaar",
            "censored",
            "suspended",
            "closed",
        ],
        False,
    ),
}


@dataclass
class Parsed:
    """A column's values, null where missing or bad, with the reason for each bad row."""

    values: Any
    problems: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    precision: pd.Series | None = None  # of dates: "day", "month" or "year"


class Undecided(Exception):
    """A column can be read in two ways. Holds a row that shows it, the doubt, and the setting that would end it."""

    def __init__(self, row: int, doubt: str, setting: str) -> None:
        self.row, self.doubt, self.setting = row, doubt, setting


def mask(condition: pa.Array) -> np.ndarray:
    return condition.to_numpy(zero_copy_only=False)


def may_hold(text: pa.Array, *pieces: str) -> bool:
    """False if no value holds any of these lower-case pieces. It reads the bytes, many times quicker than a pattern."""
    content = (text.buffers()[2] or pa.py_buffer(b"")).to_pybytes()

    def has_each_letter(piece: str) -> bool:  # which is far quicker again
        return all(ord(letter) in content or ord(letter.upper()) in content for letter in piece)

    return any(has_each_letter(piece) and piece.encode() in content.lower() for piece in pieces)


def narrowed(text: pa.Array) -> pa.Array:
    """With the full-width digits, letters and brackets of East Asian systems as the ordinary ones."""
    if b"\xef" not in (text.buffers()[2] or pa.py_buffer(b"")).to_pybytes():  # each of them starts with this byte
        return text
    return pc.if_else(pc.match_substring_regex(text, r"[\x{ff01}-\x{ff5e}]"), pc.utf8_normalize(text, "NFKC"), text)


def is_missing(text: pa.Array, *, words: bool = True) -> np.ndarray:
    spellings = pa.array(_BLANKS + _WORDS_FOR_MISSING * words, text.type)
    return mask(pc.is_in(pc.ascii_lower(text), spellings))


def distinct(text: pa.Array) -> tuple[list[str], np.ndarray]:
    """The distinct values, and each row's position among them."""
    encoded = pc.dictionary_encode(text)
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)


def rows_where(codes: np.ndarray, reasons: dict[int, str]) -> dict[int, str]:
    """Reasons by distinct value, as reasons by row."""
    return {row: reasons[codes[row]] for row in np.flatnonzero(np.isin(codes, list(reasons))).tolist()}


def _strings(text: pa.Array, missing: np.ndarray) -> pd.Series:
    return pd.Series(pc.if_else(pa.array(missing), None, text) if missing.any() else text, dtype="str")


def parse_text(text: pa.Array) -> Parsed:
    return Parsed(_strings(text, mask(pc.equal(text, ""))))


def parse_ids(text: pa.Array) -> Parsed:
    """Ids stay text, with their leading zeros. Only what a spreadsheet adds to them is taken off."""
    damaged = np.zeros(len(text), bool)
    if may_hold(text, *".,'=+"):
        text = pc.replace_substring_regex(text, r"""^(?:(\d+)[.,]0+|'(\d+)|="(.*)")$""", r"\1\2\3")
        damaged = mask(pc.match_substring_regex(text, r"^\d([.,]\d+)?[eE]\+\d+$"))
    reason = "a spreadsheet has rounded this id; export the column as text"
    return Parsed(_strings(text, is_missing(text) | damaged), dict.fromkeys(np.flatnonzero(damaged).tolist(), reason))


def parse_categories(text: pa.Array, *, lower: bool = False) -> Parsed:
    """Spellings that differ only in case, spacing and width become the commonest of them."""
    values, codes = distinct(text)
    spellings = [unicodedata.normalize("NFC", " ".join(value.split())) for value in values]
    keys = [name_key(spelling) for spelling in narrowed(pa.array(spellings, pa.large_string())).to_pylist()]
    commonest: dict[str, str] = {}
    for _, spelling, key in sorted(zip(-np.bincount(codes, minlength=len(values)), spellings, keys, strict=True)):
        commonest.setdefault(key, key if lower else spelling)
    missing = is_missing(pa.array(values, text.type), words=False)
    settled = pa.array([commonest[key] for key in keys], pa.large_string(), mask=missing)
    return Parsed(pd.Series(settled.take(codes), dtype="str"))


def parse_flags(text: pa.Array) -> Parsed:
    values, codes = distinct(narrowed(text))
    flags = [_FLAGS.get(re.sub(r"[.,]0+$", "", value.lower())) for value in values]
    missing = is_missing(pa.array(values, text.type))
    bad = {at: "it is not yes or no" for at, flag in enumerate(flags) if flag is None and not missing[at]}
    return Parsed(pd.array(flags, dtype="boolean").take(codes), rows_where(codes, bad))


def settle_by_file(
    files: np.ndarray, settle: Callable[[np.ndarray], str | None], fallback: Callable[[np.ndarray, set[str]], str]
) -> list[tuple[np.ndarray, str]]:
    """Each file's rows with their convention: the file's own evidence, or else what `fallback` makes of the others'."""
    rows = [np.flatnonzero(files == file) for file in np.flatnonzero(np.bincount(files))]
    own = [settle(part) for part in rows]
    shown = {convention for convention in own if convention}
    return [(part, convention or fallback(part, shown)) for part, convention in zip(rows, own, strict=True)]
