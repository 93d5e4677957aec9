"""Numbers with their unit in the cell, such as `72 m` or `1 h 30 min`."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.ingest.values import distinct, narrowed
from cable_pipeline.settings.records import KM_PER_UNIT, YEARS_PER_UNIT, Input
from cable_pipeline.tables.inputs import TAN_DELTA


def _spelled(sizes: dict[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split()}


_KM = _spelled(
    {
        "m mtr mtrs meter meters metre metres metro metros metri mètre mètres lm lfm \u043c": KM_PER_UNIT["m"],
        "km kms kilometer kilometers kilometre kilometres \u043a\u043c": 1.0,
        "ft feet foot lf ' \u2019 \u2032": KM_PER_UNIT["ft"],
        "kft": 1000 * KM_PER_UNIT["ft"],
        "yd yds yard yards": 3 * KM_PER_UNIT["ft"],
        "mi mile miles": KM_PER_UNIT["mi"],
        "cm": 1e-5,
        "mm": 1e-6,
    }
)
_MINUTES = _spelled(
    {
        "s sec secs second seconds": 1 / 60,
        "m min mins minute minutes minuten minutos minuti": 1,
        "h hr hrs hour hours std uur": 60,
        "d day days": 1440,
    }
)
_YEARS = _spelled(
    {
        "a y yr yrs year years jaar jahre ans años anni": 1,
        "mo month months": 1 / 12,
        "d day days": YEARS_PER_UNIT["days"],
        "h hr hrs hour hours": YEARS_PER_UNIT["hours"],
    }
)
_NUMBER_AND_UNIT = r"^(?P<number>.*\d[.,]?)[\s\x{a0}\x{202f}]*[(\[]?(?P<unit>[\pL'\x{2019}\x{2032}]+)\.?[)\]]?$"
# A workbook's duration comes as a time on its day 0, or as "1 day, 2:30:00".
_CLOCK = re.compile(r"(?:1899-12-30 |(\d{1,3}) days?,? )?(\d{1,4}):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?")
_IN_WORDS = re.compile(r"(?:(\d{1,3}) ?d[a-z]* ?)?(?:(\d{1,4}) ?h[a-z]* ?)(\d\d?)(?: ?m[a-z]*)?(?: ?(\d\d?) ?s[a-z]*)?")


@dataclass(frozen=True)
class Measured:
    """The cells without their units, and what to multiply each by to get the column's unit; NaN if it named none."""

    text: pa.Array
    factor: np.ndarray
    typed: np.ndarray


def _sizes(column: str, spec: Input) -> dict[str, float]:
    """The units that a column's cells may name, as multiples of the column's own."""
    if column in ("length", "removed_length"):
        return {word: km / KM_PER_UNIT[spec.length_unit or "m"] for word, km in _KM.items()}
    if column in ("age", "entry_age", "age_upper"):
        return {word: years / YEARS_PER_UNIT[spec.age_unit] for word, years in _YEARS.items()}
    return {"minutes": _MINUTES, "age_min": _YEARS, "age_max": _YEARS}.get(column, {})


def _beyond_the_scale(text: pa.Array, typed: np.ndarray) -> Measured:
    """An instrument's ">100" is taken as just above 100, and its "<0.1" as just below that."""
    above, below = (pc.starts_with(text, sign).to_numpy(zero_copy_only=False) for sign in "><")
    factor = np.select([above, below], [1 + 1e-6, 1 - 1e-6], np.nan)
    return Measured(pc.replace_substring_regex(text, r"^[<>]\s*", ""), factor, typed)


def split_units(text: pa.Array, typed: np.ndarray, column: str, spec: Input) -> Measured | None:
    """None if no cell names a unit that the column can have."""
    if column in TAN_DELTA.values():
        return _beyond_the_scale(text, typed)
    sizes, content = _sizes(column, spec), np.frombuffer(text.buffers()[2] or b"", np.uint8)
    if not sizes or not (content.max(initial=0) > ord("9") or ord("'") in content):
        return None
    text, factor = narrowed(text), np.full(len(text), np.nan)
    if column == "minutes":
        values, codes = distinct(text)
        durations = [_duration(value) for value in values]
        is_duration = np.array([duration is not None for duration in durations], bool)[codes]
        text = pc.coalesce(pa.array(durations, text.type).take(codes), text)
        factor[is_duration], typed = 1, typed | is_duration
    parts = pc.extract_regex(text, _NUMBER_AND_UNIT)
    words, codes = distinct(pc.fill_null(pc.struct_field(parts, "unit"), ""))
    size = np.array([sizes.get(word.lower(), np.nan) for word in words])[codes]
    factor = np.fmax(factor, size)
    if np.isnan(factor).all():
        return None
    return Measured(pc.if_else(pa.array(np.isnan(size)), text, pc.struct_field(parts, "number")), factor, typed)


def _duration(value: str) -> str | None:
    """In minutes."""
    if not (found := _CLOCK.fullmatch(value) or _IN_WORDS.fullmatch(value.lower())):
        return None
    days, hours, minutes, seconds = (int(part or 0) for part in found.groups())
    return str(days * 1440 + hours * 60 + minutes + seconds / 60)
