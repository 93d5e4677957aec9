"""Numbers from text. The decimal mark is settled for a whole column, never value by value."""

import contextlib

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.ingest.values import Parsed, Undecided, is_missing, mask, may_hold, narrowed, settle_by_file

_SPACES = " '\xa0\u202f\u2009\u2019"
_LARGEST = 1e15
_OTHER = {".": ",", ",": "."}
_STRAY_SHARE = 0.1  # of the telling values: fewer than this with the other mark are bad rows, more are a mixed column


def _reads_with(text: pa.Array, mark: str) -> np.ndarray:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER[mark]}{_SPACES}]\d{{3}})+"
    pattern = rf"^[+\-\x{{2212}}]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?$"
    return mask(pc.match_substring_regex(text, pattern))


def _with_leading_signs(text: pa.Array) -> pa.Array:
    """Accounts print a negative number as (72), and SAP as 72-."""
    if not may_hold(text, "(", "-"):
        return text
    return pc.replace_substring_regex(text, r"^(?:\(([\d.,][^()]*)\)|([\d.,][^-]*)-)$", r"-\1\2")


def shown_marks(text: pa.Array, typed: np.ndarray) -> set[str]:
    """The decimal marks that some value in a sample of the column can only have."""
    text = pc.unique(text.take(np.flatnonzero(~typed)[:20_000]))
    point, comma = _reads_with(text, "."), _reads_with(text, ",")
    return {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}


def parse_numbers(
    text: pa.Array,
    typed: np.ndarray,
    files: np.ndarray,
    *,
    decimal: str | None = None,
    elsewhere: frozenset[str] = frozenset(),
    semicolons: bool = False,
) -> Parsed:
    """Read a column. `elsewhere` holds the marks that the input's other columns show.

    With no evidence, 1.234 has a decimal point unless the file is separated by semicolons, and 1,234 is undecided.
    """
    if decimal != "," and not semicolons and "," not in elsewhere and not may_hold(text, ",", "n"):
        with contextlib.suppress(pa.ArrowInvalid):  # plain numbers, the usual case, need no settling
            values = pc.if_else(pc.equal(text, ""), None, text).cast(pa.float64()).to_numpy(zero_copy_only=False)
            if not (np.abs(values) >= _LARGEST).any():
                return Parsed(values)
    text = _with_leading_signs(narrowed(text))
    reads = {mark: _reads_with(text, mark) for mark in _OTHER}
    doubtful = reads["."] & reads[","] & ~typed
    if doubtful.any():
        doubtful &= mask(pc.match_substring_regex(text, "[.,]"))
    setting = 'decimal = "." or ","'

    def settle(rows: np.ndarray) -> str | None:
        telling = {mark: rows[reads[mark][rows] & ~reads[_OTHER[mark]][rows] & ~typed[rows]] for mark in _OTHER}
        fewer, more = sorted(telling, key=lambda mark: len(telling[mark]))
        if len(telling[fewer]) > _STRAY_SHARE * (len(telling[fewer]) + len(telling[more])):
            raise Undecided(
                int(telling[fewer][0]), "some values have a decimal point and some a decimal comma", setting
            )
        return more if len(telling[more]) else None

    def fallback(rows: np.ndarray, shown: set[str]) -> str:
        marks = shown or elsewhere
        if len(marks) == 1:
            return next(iter(marks))
        rows = rows[doubtful[rows]]
        if len(rows) and (marks or semicolons or pc.any(pc.match_substring(text.take(rows), ",")).as_py()):
            raise Undecided(int(rows[0]), "the separator could mark decimals or thousands", setting)
        return "."

    with_comma = np.full(len(text), decimal == ",")
    for rows, mark in [] if decimal else settle_by_file(files, settle, fallback):
        with_comma[rows] = mark == ","
    with_comma &= ~typed
    values = np.full(len(text), np.nan)
    for mark, chosen in ((".", ~with_comma), (",", with_comma)):
        chosen = chosen & reads[mark]
        digits = pc.replace_substring_regex(text.filter(pa.array(chosen)), f"[{_OTHER[mark]}{_SPACES}]|^\\+", "")
        digits = pc.replace_substring(pc.replace_substring(digits, ",", "."), "\u2212", "-")
        values[chosen] = digits.cast(pa.float64()).to_numpy(zero_copy_only=False)
    values[~(np.abs(values) < _LARGEST)] = np.nan
    unread = np.flatnonzero(np.isnan(values))
    bad = unread[~is_missing(text.take(unread))]
    return Parsed(values, dict.fromkeys(bad.tolist(), "it is not a number"))
