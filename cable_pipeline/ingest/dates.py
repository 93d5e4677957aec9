"""Dates from text. The order of day and month is settled for a whole column, never value by value.

A date is the day as written: a time of day or an offset never moves it. Epoch times are taken in UTC.
"""

import datetime
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cable_pipeline.ingest.date_words import FILLERS, is_weekday, month_number, plain, roman_month
from cable_pipeline.ingest.times import without_iso_times, without_time, without_times
from cable_pipeline.ingest.values import Parsed, Undecided, distinct, is_missing, narrowed, rows_where, settle_by_file

_LEADING_WORD = re.compile(r"^([a-z]+)\.?,?\s+")
_EAST_ASIAN = re.compile(r"(\d{4})\s*[年년]\s*(?:(\d\d?)\s*[月월]\s*(?:(\d\d?)\s*[日일])?)?")
_GROUPED = re.compile(r"([1-9]\d?)([.,'\u2019\s])(\d{3})(?:(?!\2)[.,](\d+))?")  # a year or serial shown as 1,991
_JSON_DATE = re.compile(r"\\?/Date\((-?\d{1,15})(?:[+-]\d{4})?\)\\?/")  # of OData and .NET
_NUMERIC = re.compile(r"(\d{1,4})\s*([-/. ])\s*(\d{1,2})\s*\2\s*(\d{1,4})\.?(?:z|[+-]\d\d:\d\d| ?[r\u0433]\.?)?")
_ISO = re.compile(r"[12]\d{3}-\d\d-\d\d")
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")
_EXCEL_DAY_0, _EPOCH = datetime.date(1899, 12, 30), datetime.date(1970, 1, 1)
_PLACEHOLDER = datetime.date.min
_PLACEHOLDERS = {
    _EXCEL_DAY_0,
    datetime.date(1899, 12, 31),
    datetime.date(1900, 1, 1),
    datetime.date(1753, 1, 1),
    datetime.date(2099, 1, 1),
    datetime.date(2099, 12, 31),
    _PLACEHOLDER,
}
_START_OF_1900 = np.datetime64("1900-01-01")
_PRECISIONS = pa.array(["day", "month", "year"], pa.large_string())
_YEAR = r"(?:18|19|20|21)\d\d"
_BARE_YEAR = re.compile(rf"{_YEAR}([.,]0+)?")
_DECIMAL_YEAR = re.compile(rf"{_YEAR}[.,](\d+)")
_MONTH_AND_YEAR = (
    re.compile(rf"(?P<year>{_YEAR})(?:\s*[-/ ]\s*|\.(?=\d\d))(?P<month>0?[1-9]|1[0-2]|[^\W\d]+)\.?"),
    re.compile(rf"(?P<month>0?[1-9]|1[0-2]|[^\W\d]+)(?: de)?[-/., ]+(?P<year>{_YEAR})"),
)
_ORDERS = ("dmy", "mdy", "ymd")
_STRAY_SHARE = 0.05  # of the telling values: fewer than this in another order are bad rows, more are a mixed column

Readings = dict[str, datetime.date]  # by order; a value that reads in one way only has it under every order


def parse_dates(text: pa.Array, files: np.ndarray, today: datetime.date, date_format: str | None = None) -> Parsed:
    """Read a column. Placeholders come out as missing, a bare year as its 1 July and a month as its 15th."""
    values, codes = _distinct_days(text, date_format)
    missing = is_missing(pa.array(values, text.type))
    days, precisions = _read_each(values, missing, today, date_format)
    result = np.full(len(codes), np.datetime64("NaT"), "datetime64[D]")
    alike = all(np.array_equal(days["dmy"], other, equal_nan=True) for other in days.values())
    stated = "dmy" if alike else _stated_order(date_format)
    for rows, order in [(np.arange(len(codes)), stated)] if stated else _settle(days, codes, files, values):
        result[rows] = days[order][codes[rows]]
    placeholder = np.isin(result, np.array(sorted(_PLACEHOLDERS), "datetime64[D]")) | (
        result >= np.datetime64("2999-01-01")
    )
    notes = []
    if _is_real_1900(result, placeholder):
        placeholder &= result != _START_OF_1900
        notes.append("1900-01-01 is taken as a real date, as the years around it have as many")
    reads_somehow = np.any([~np.isnat(reading) for reading in days.values()], axis=0)
    reasons = {
        at: "its day and month are not in the column's order" if reads_somehow[at] else "it is not a date"
        for at in np.unique(codes[np.isnat(result)]).tolist()
        if not missing[at]
    }
    problems = {row: reason for row, reason in rows_where(codes, reasons).items() if np.isnat(result[row])}
    implausible = ~placeholder & ((result < np.datetime64("1800-01-01")) | (result > np.datetime64("2200-01-01")))
    problems |= dict.fromkeys(np.flatnonzero(implausible).tolist(), "its year is not plausible")
    result[placeholder | implausible] = np.datetime64("NaT")
    precision = precisions[codes]
    _, months, years = np.bincount(precision[~np.isnat(result)], minlength=3)
    notes += [f"{years:,} dates are a bare year, taken as its 1 July"] * bool(years)
    notes += [f"{months:,} dates are a month with no day, taken as its 15th"] * bool(months)
    named = pd.Series(_PRECISIONS.take(pa.array(precision, mask=np.isnat(result))), dtype="str")
    return Parsed(result.astype("datetime64[s]"), problems, notes, named)


def _distinct_days(text: pa.Array, date_format: str | None) -> tuple[list[str], np.ndarray]:
    """The distinct values without their times of day, and each row's position among them."""
    if re.search("%[HI]", date_format or ""):
        return distinct(narrowed(text))
    encoded = pc.dictionary_encode(without_iso_times(text))
    values, codes = distinct(without_times(narrowed(encoded.dictionary)))
    return values, codes[encoded.indices.to_numpy()]


def _read_each(
    values: list[str], missing: np.ndarray, today: datetime.date, date_format: str | None
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Each value's day in each order of day and month, and its precision. Plain ISO days are read all at once."""
    iso = np.full(len(values), np.datetime64("NaT"), "datetime64[D]")
    if not date_format:
        text = pa.array(values, pa.string())
        parsed = pc.strptime(text, "%Y-%m-%d", "s", error_is_null=True).cast(pa.date32())
        exact = pc.and_(pc.equal(parsed.cast(pa.string()), text), pc.match_substring_regex(text, "^[12]"))
        iso = pc.if_else(exact, parsed, None).to_numpy(zero_copy_only=False)
    others = np.flatnonzero(np.isnat(iso) & ~missing)
    written = [_tidied(values[at]) for at in others]
    reader = _Reader.for_column(written, today, date_format)
    readings = [reader.read(value) for value in written]
    days, precisions = {order: iso.copy() for order in _ORDERS}, np.zeros(len(values), np.int8)
    for order in _ORDERS:
        read = pa.array([reading.get(order) for reading in readings], pa.date32())
        days[order][others] = read.to_numpy(zero_copy_only=False)
    precisions[others] = [reader.precision(value) for value in written]
    return days, precisions


def _is_real_1900(days: np.ndarray, placeholder: np.ndarray) -> bool:
    """A network as old as that has cable from the years around it too, and a placeholder stands out from those."""
    nearby = np.abs(days[~placeholder] - _START_OF_1900) <= np.timedelta64(5 * 365, "D")
    return bool(0 < np.sum(days == _START_OF_1900) <= nearby.sum() / 3)


def _tidied(value: str) -> str:
    """The forms that only dress up a number or a date, undressed."""
    if grouped := _GROUPED.fullmatch(value):
        return grouped[1] + grouped[3] + (f".{grouped[4]}" if grouped[4] else "")
    if parts := _EAST_ASIAN.fullmatch(value):
        return "-".join(filter(None, parts.groups()))
    return value


def _without_weekday(value: str) -> str:
    word = _LEADING_WORD.match(value)
    return value[word.end() :] if word and is_weekday(word[1]) else value


def _stated_order(date_format: str | None) -> str | None:
    letters = "".join(re.findall(r"%([dmyYbB])", date_format or "")).lower().replace("b", "m")
    return letters if letters in _ORDERS else None


def _settle(
    days: dict[str, np.ndarray], codes: np.ndarray, files: np.ndarray, values: list[str]
) -> list[tuple[np.ndarray, str]]:
    setting = 'date_format = "%d/%m/%Y" or "%m/%d/%Y"'
    fits = {order: ~np.isnat(days[order]) for order in _ORDERS}
    short_years = np.array([bool(re.fullmatch(r"\d\d-\d\d-\d\d", value)) for value in values], bool)

    def best_orders(rows: np.ndarray) -> list[str]:
        counts = {order: int(fits[order][codes[rows]].sum()) for order in _ORDERS}
        best = [order for order in _ORDERS if counts[order] == max(counts.values())]
        # Nearly every 03/04/05 also reads year-first, but only a form with dashes is ever meant so.
        return (
            best if short_years[codes[rows]].any() or best == ["ymd"] else [order for order in best if order != "ymd"]
        )

    def settle(rows: np.ndarray) -> str | None:
        first, *tied = best_orders(rows)
        for other in ("dmy", "mdy"):
            against = rows[(fits[other] & ~fits[first])[codes[rows]]]
            support = (fits[first] & ~fits[other])[codes[rows]].sum()
            if len(against) > _STRAY_SHARE * (support + len(against)):
                raise Undecided(int(against[0]), "some values are day-first and some month-first", setting)
        if first == "ymd" and not short_years[codes[rows]].any():
            raise Undecided(
                int(rows[(fits["ymd"] & ~fits["dmy"])[codes[rows]]][0]),
                "the two-digit years may come first",
                'date_format = "%y/%m/%d" or "%d/%m/%y"',
            )
        return None if tied else first

    def fallback(rows: np.ndarray, shown: set[str]) -> str:
        orders = best_orders(rows)
        if len(shown) == 1 and shown <= set(orders):
            return next(iter(shown))
        for other in orders[1:]:
            differ = rows[((days[orders[0]] != days[other]) & fits[other])[codes[rows]]]
            if len(differ):
                doubt = "day-first and month-first" if other == "mdy" else "with the year first and with the year last"
                raise Undecided(
                    int(differ[0]),
                    f"every value reads both {doubt}",
                    setting if other == "mdy" else 'date_format = "%y-%m-%d" or "%d-%m-%y"',
                )
        return orders[0]

    return settle_by_file(files, settle, fallback)


@dataclass(frozen=True)
class _Reader:
    today: datetime.date
    pattern: str | None
    numbers: str  # what a number counts: "excel", "epoch_ms", "epoch_s", or "" to tell by its size
    decimal_years: bool = False  # 1991.10 is early in the year, and not its October

    @classmethod
    def for_column(cls, values: list[str], today: datetime.date, date_format: str | None) -> "_Reader":
        if date_format in ("excel", "epoch_ms", "epoch_s"):
            return cls(today, None, date_format)
        sizes = [
            abs(float(value.replace(",", "."))) for value in values if len(value) < 30 and _NUMBER.fullmatch(value)
        ]
        in_milliseconds = sum(1e10 <= size < 1e13 for size in sizes) > len(sizes) / 2
        fractions = {found[1] for value in values if (found := _DECIMAL_YEAR.fullmatch(value))}
        decimal_years = any(int(digits[:9]) > 12 or (len(digits) != 2 and int(digits[:9])) for digits in fractions)
        return cls(today, date_format, "epoch_ms" if in_milliseconds else "", decimal_years)

    def is_year(self, value: str) -> bool:
        return not self.numbers and bool(_BARE_YEAR.fullmatch(value))

    def month(self, value: str) -> datetime.date | None:
        """The 15th, if the value names a month and no day."""
        if self.numbers or _NUMERIC.fullmatch(value):
            return None
        dayless = self.pattern and re.search("%[mbB]", self.pattern) and not re.search("%[djxc]", self.pattern)
        if dayless and (first := self._by_pattern(value)):
            return first.replace(day=15)
        if self.decimal_years and _DECIMAL_YEAR.fullmatch(value):
            return None
        written = plain(value)
        for found in filter(None, (form.fullmatch(written) for form in _MONTH_AND_YEAR)):
            if month := int(found["month"]) if found["month"].isdecimal() else month_number(found["month"]):
                return datetime.date(int(found["year"]), month, 15)
        return None

    def precision(self, value: str) -> int:
        """A position in _PRECISIONS."""
        return 2 if self.is_year(value) else 1 if self.month(value) else 0

    def read(self, value: str) -> Readings:
        try:
            single = self.month(value) or self._by_pattern(value)
            if single is None and _ISO.fullmatch(value):
                single = datetime.date.fromisoformat(value)
            if single is None:
                if counted := _JSON_DATE.fullmatch(value):
                    return dict.fromkeys(_ORDERS, _EPOCH + datetime.timedelta(days=int(counted[1]) // 86_400_000))
                value = plain(without_time(value))
                if numeric := _NUMERIC.fullmatch(_without_weekday(value)):
                    return self._numeric(numeric[1], numeric[3], numeric[4])
                single = self._number(value) if _NUMBER.fullmatch(value) else self._named(value)
        except (ValueError, OverflowError):
            return {}
        return dict.fromkeys(_ORDERS, single) if single else {}

    def _by_pattern(self, value: str) -> datetime.date | None:
        try:
            day = datetime.datetime.strptime(value, self.pattern).date() if self.pattern else None
        except (ValueError, re.error):
            return None
        return self._day(f"{day.year % 100:02}", day.month, day.day) if day and "%y" in (self.pattern or "") else day

    def _day(self, year: str, month: int, day: int) -> datetime.date:
        if len(year) == 4:
            return datetime.date(int(year), month, day)
        if len(year) != 2:
            raise ValueError("a year has two digits or four")
        full = self.today.year // 100 * 100 + int(year)
        return datetime.date(full - 100 * ((full, month, day) > self.today.timetuple()[:3]), month, day)

    def _numeric(self, first: str, middle: str, last: str) -> Readings:
        if not (int(first) or int(middle) or int(last)) or (last == "1900" and 0 in (int(first), int(middle))):
            return dict.fromkeys(_ORDERS, _PLACEHOLDER)
        if len(first) == 4:
            return dict.fromkeys(_ORDERS, self._day(first, int(middle), int(last)))
        readings = {}
        for order, (year, month, day) in zip(
            _ORDERS, ((last, middle, first), (last, first, middle), (first, middle, last)), strict=True
        ):
            try:
                readings[order] = self._day(year, int(month), int(day))
            except ValueError:
                continue
        return readings

    def _number(self, value: str) -> datetime.date | None:
        number, value = float(value.replace(",", ".")), re.sub(r"(?<=^\d{8})[.,]0+$", "", value)
        if self.numbers.startswith("epoch"):
            return _EPOCH + datetime.timedelta(days=number // (86_400_000 if self.numbers == "epoch_ms" else 86_400))
        if number in (0, 1, 2, 9999) or (number == 1900 and not self.numbers):
            return _PLACEHOLDER
        if self.is_year(value):
            return datetime.date(int(number), 7, 1)
        if not self.numbers and _DECIMAL_YEAR.fullmatch(value):
            return datetime.date(int(number), 1, 1) + datetime.timedelta(days=int(number % 1 * 365))
        # Smaller serials, before 1909, are likelier to be something else, such as a two-digit year.
        if self.numbers == "excel" or 3000 <= number < 110_000 or number == 2_958_465:
            return _EXCEL_DAY_0 + datetime.timedelta(days=number // 1)
        if len(value) in (8, 12, 14) and value.isdigit():
            return datetime.date(int(value[:4]), int(value[4:6]), int(value[6:8]))
        return None

    def _named(self, value: str) -> datetime.date | None:
        if compact := re.fullmatch(r"(\d{8})[t _]\d{4,6}z?", value):
            return self._number(compact[1])
        words = [word for word in re.findall(r"[^\W\d]+|\d+", value) if word not in FILLERS]
        names = [word for word in words if not word.isdigit()]
        numbers = [word for word in words if word.isdigit()]
        if len(names) == 2 and is_weekday(words[0]):
            del names[0]
        month = (month_number(names[0]) or roman_month(names[0])) if len(names) == 1 else None
        if not month or len(numbers) != 2:
            return None
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return self._day(year, month, int(day))
