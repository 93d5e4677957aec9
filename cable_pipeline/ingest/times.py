"""The time of day that follows a date, as databases and locales print it."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.ingest.values import may_hold

# Both patterns suit Arrow and Python alike. A year may follow the time, as C prints it.
_TIME = (
    r"(?i)(?:[T\s,:_]\s*|,?\s+(?:-|at|um|om|à|às|a las|alle|ore|klo?\.?)\s+)\d{1,2}:\d\d(?::\d\d(?:[.,:]\d+)?)?"
    r"\s*(?:[ap]\.?\s?m\.?)?\s*(?:Z|H|[A-Z]{2,5}|[A-Z]+/[A-Z_/]+)?\s*(?:[+-]\d{1,2}(?::?\d\d)?)?"
    r"(?:\s*[(\[][A-Z /_]+[)\]])?(\s+\d{4})?$"
)
# Oracle's 28-FEB-91 02.30.00.000000000 PM, Db2's 1991-02-28-14.30.00.000000, and 14h30.
_DOTTED = (
    r"^(.*\w[-/., ]+[^-/., ]+[-/., ]+\d{1,4}\.?)(?:[T\s-]|,?\s+(?:à|klo?\.?)?\s*)"
    r"(\d{1,2})[.h](\d\d)(?:\.\d\d(?:[.,]\d+)?)?"
)
_CLOCK = r"(?i)(?:^|[T\s,:_])(?P<hour>\d{1,2}):(?P<minute>\d\d)[\d:.,]*\W*(?P<half>[ap]\.?\s?m\b)?"
_COUNTED = r"^(?:(?P<serial>\d{5}\.\d+)|(?P<epoch>\d{12,13})|\d{8}[T ]?(?P<compact>\d{4})(?:\d\d)?Z?)$"
_ISO_TIMESTAMP = r"^(?:\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?Z?)?$"
MINUTES_A_DAY = 1440


def _with_colons(text: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(text, _DOTTED, r"\1 \2:\3") if may_hold(text, ".", "h") else text


def without_iso_times(text: pa.Array) -> pa.Array:
    """The commonest case, many times quicker than the general one. Any other column is left as it is."""
    if not may_hold(text, ":"):
        return text
    for values in (text[:20], text):
        if not pc.all(pc.match_substring_regex(values, _ISO_TIMESTAMP)).as_py():
            return text
    return pc.utf8_slice_codeunits(text, 0, 10)


def without_times(text: pa.Array) -> pa.Array:
    def stripped(values: pa.Array) -> pa.Array:
        return pc.utf8_trim_whitespace(pc.replace_substring_regex(values, _TIME, r"\1"))

    # Taking the usual form off first leaves few distinct values for the slower pattern.
    days = pc.dictionary_encode(stripped(text))
    return stripped(_with_colons(days.dictionary)).take(days.indices)


def without_time(value: str) -> str:
    return re.sub(_TIME, r"\1", value).strip() if ":" in value else value


def minute_of_day(text: pa.Array) -> np.ndarray:
    """NaN where a date has no time, or that of midnight, which systems print for none."""

    def number(found: pa.Array, name: str) -> np.ndarray:
        part = pc.struct_field(found, name)
        return pc.if_else(pc.equal(part, ""), None, part).cast(pa.float64()).to_numpy(zero_copy_only=False)

    clock, counted = pc.extract_regex(_with_colons(text), _CLOCK), pc.extract_regex(text, _COUNTED)
    half = pc.utf8_lower(pc.utf8_slice_codeunits(pc.struct_field(clock, "half"), 0, 1)).to_numpy(zero_copy_only=False)
    hour = number(clock, "hour")
    hour = np.where((half == "a") | (half == "p"), hour % 12 + 12 * (half == "p"), hour)
    compact = number(counted, "compact")
    minutes = np.fmax.reduce(
        [
            hour * 60 + number(clock, "minute"),
            number(counted, "serial") % 1 * MINUTES_A_DAY,
            number(counted, "epoch") / 60_000 % MINUTES_A_DAY,
            compact // 100 * 60 + compact % 100,
        ]
    )
    return np.where(minutes > 0, minutes, np.nan)
