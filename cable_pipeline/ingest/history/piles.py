"""Exports that pile up under a glob, such as register_2026-03-01.csv and register_2026-03-02.csv.

Files whose names differ only in a date, or in their last number, are a series. Within one, a file replaces each earlier
file of which it lists most ids. Files that do not overlap are parts of one export, and are read together.
"""

import datetime
import functools
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.datasets import Dataset, gather, matching_files
from cable_pipeline.ingest.ids import is_among
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.ingest.source import Reading, read_source

_WHOLE_EXPORTS = ("register", "gis", "network")  # each file of the others adds to the earlier ones
_YEAR_FIRST = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_./]?(0[1-9]|1[0-2])[-_./]?(0[1-9]|[12]\d|3[01])"
    r"(?:[-_T ]?\d\d(?:[-_.:]?\d\d){1,2})?(?!\d)"  # and perhaps the time
)
_YEAR_LAST = re.compile(r"(?<!\d)[0-3]?\d[-_.][0-3]?\d[-_.](?:19|20)\d\d(?!\d)")
_LAST_NUMBER = re.compile(r"\d+(?=\D*$)")


def day_in_name(name: str) -> datetime.date | None:
    found = _YEAR_FIRST.search(name)
    try:
        return datetime.date(*map(int, found.groups())) if found else None
    except ValueError:
        return None


def export_day(datasets: list[Dataset]) -> datetime.date:
    """The day of the latest of these files, by its name or else by when it was written."""
    return max(day_in_name(part.name) or datetime.date.fromtimestamp(part.modified) for part in datasets)


@dataclass(frozen=True)
class _File:
    name: str  # as the glob gives it
    label: str  # as the manifests and tables have it
    size: int
    series: str
    place: float  # in its series


class Pile:
    """The files that one input's path names."""

    def __init__(self, intake: Intake, source: str) -> None:
        self._intake, self._source, self._settings = intake, source, intake.project.settings
        self._spec = self._settings.inputs[source]
        self._ids = functools.lru_cache(32)(self._read_ids)

    def deliveries(self) -> list[dict[str, str]]:
        """Each export since the last one that was read, as its files' names by label. The last is tonight's.

        There are none where no file replaces another.
        """
        files = list(self._files()) if self._source in _WHOLE_EXPORTS else []
        series = defaultdict(list)
        for file in sorted(files, key=lambda file: file.place):
            series[file.series].append(file)
        states = [self._states(members) for members in series.values()]
        if sum(len(own[-1]) for own in states) == len(files):
            return []
        return [
            dict(sorted((file.label, file.name) for own in states for file in own[max(len(own) - back, 0)]))
            for back in range(max(map(len, states)), 0, -1)
        ]

    def read(self, delivery: dict[str, str] | None = None) -> list[Dataset]:
        """One export's files, or all that the path names."""
        if delivery is None:
            return self._gather(self._spec.path)
        return [replace(self._gather(name)[0], name=label) for label, name in delivery.items()]

    def _gather(self, pattern: str) -> list[Dataset]:
        settings, place = self._settings, f"cable.toml, inputs.{self._source}.path"
        return gather(self._intake.project.folder, pattern, place, settings.limits, settings.operations.settle_seconds)

    def _files(self) -> Iterator[_File]:
        folder = self._intake.project.folder
        for label, name in matching_files(folder, self._spec.path).items():
            if (folder / name).exists():  # else it is a broken link, which reading will report
                status = (folder / name).stat()
                yield _File(name, label, status.st_size, *_place(name, status.st_mtime))

    def _states(self, series: list[_File]) -> list[list[_File]]:
        """The files that stood before each replacement, and those that stand now."""
        extracts = self._intake.archive.extracts()
        last_read = extracts[-1].files.get(self._source, {}) if extracts else {}
        current = [file for file in series if file.label in last_read]
        newer = series[series.index(current[-1]) + 1 :] if current else series
        older = [file for file in series[: len(series) - len(newer)] if file.label not in last_read]
        is_pile = bool(older) and bool(day_in_name(older[-1].name))
        if older and not is_pile and not any(self._replaces(file, older[-1]) for file in current):
            current, newer = [], series  # a part that was missing last time
        states = []
        for file in newer:
            if is_pile and len(current) == 1 and file.size > current[0].size / 2:
                kept = []  # as on the nights before, so there is no need to read both
            else:
                kept = [earlier for earlier in current if not self._replaces(file, earlier)]
            if len(kept) < len(current):
                states.append(current)
                is_pile = bool(day_in_name(file.name))
            current = [*kept, file]
        return [*states, current]

    def _replaces(self, later: _File, earlier: _File) -> bool:
        """A file that cannot be read is replaced by the next. If it is the last, reading it will say what is wrong."""
        later_ids, earlier_ids = self._ids(later), self._ids(earlier)
        return earlier_ids is None or (later_ids is not None and is_among(earlier_ids, later_ids).mean() > 0.5)

    def _read_ids(self, file: _File) -> pd.Series | None:
        reading = Reading(self._settings.limits, self._intake.today, route_km=lambda: pd.Series(dtype=float))
        try:
            loaded = read_source(self._source, self._spec, self._gather(file.name), reading)
        except InputError:
            return None
        return pd.concat([loaded.rows["segment_id"], loaded.rejected["row_id"].dropna().astype("str")])


def _place(name: str, modified: float) -> tuple[str, float]:
    """The series that a file is of, and what orders it there. Which of day and month comes first is not told."""
    if found := _YEAR_FIRST.search(name):
        return _YEAR_FIRST.sub("*", name), int(re.sub(r"\D", "", found[0]).ljust(14, "0"))
    if _YEAR_LAST.search(name):
        return _YEAR_LAST.sub("*", name), modified
    found = _LAST_NUMBER.search(name)
    return _LAST_NUMBER.sub("*", name), int(found[0]) if found else 0
