"""The days that an outage export surely covers. Only there does the lack of a known outage withdraw it.

An export does not say what its window is, and its earliest date may be a typing error or a ticket that closed late. So
the known outages are walked in order of date. A *stretch* goes on for as long as the export has listed at least as
many of them as it has lacked, and no long silence intervenes. A few stray dates thus make stretches of their own, and
cover nothing between them.
"""

import datetime
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

FEW_CORRECTIONS = 2  # the latest outages that an export may take back; one that lacks more may be cut short
_MANY = 10  # a stretch with this many outages is no group of strays, even if it is not the largest
_EDGE_SHARE, _EDGE = 0.25, datetime.timedelta(days=60)  # the most of a window's start that slow tickets make ragged
_SILENCE = 20  # times the median gap between days with an outage


@dataclass(frozen=True)
class OutageDay:
    day: datetime.date
    listed: int
    lacking: int
    listed_since: int | None  # the number of the extract since which the longest-standing of them has been listed


@dataclass(frozen=True)
class CoveredDay:
    """A rolling window drops its rows in the order in which they came. So the export shows only that an outage is
    withdrawn if it still lists one of an earlier day that came no later."""

    day: datetime.date
    listed_since: int  # outages that were first listed before this extract may merely have rolled out


@dataclass
class _Stretch:
    first_day: datetime.date
    listed: int
    listed_since: int
    lacking: int = 0
    bridged: list[tuple[CoveredDay, int]] = field(default_factory=list)  # each with the outages listed before it

    def bridge(self, gap: Sequence[OutageDay]) -> bool:
        """Cover these days, if the outages listed so far outweigh all that are lacking."""
        lacking = self.lacking + sum(day.lacking for day in gap)
        if lacking > self.listed:
            return False
        self.lacking = lacking
        self.bridged += [(CoveredDay(day.day, self.listed_since), self.listed) for day in gap if day.lacking]
        return True

    def covered(self, is_window: bool) -> Iterator[CoveredDay]:
        """Outages that came in one extract may roll out in any order, so near a window's start they prove nothing."""
        for covered, listed_before in self.bridged:
            at_edge = listed_before < _EDGE_SHARE * self.listed and covered.day - self.first_day < _EDGE
            yield replace(covered, listed_since=covered.listed_since + 1) if is_window and at_edge else covered


def covered_days(days: Sequence[OutageDay]) -> list[CoveredDay]:
    """Of the days with a known outage, in order, those that are covered and lack one."""
    stretches = [stretch for era in _eras(days) for stretch in _stretches(era)]
    largest = max(reversed(stretches), key=lambda stretch: stretch.listed, default=None)
    is_window = sum(day.lacking for day in days) > FEW_CORRECTIONS
    sure = [stretch for stretch in stretches if stretch is largest or stretch.listed >= _MANY]
    return [day for stretch in sure for day in stretch.covered(is_window)]


def _eras(days: Sequence[OutageDay]) -> Iterator[Sequence[OutageDay]]:
    """The days, cut at each long silence."""
    gaps = [later.day - earlier.day for earlier, later in pairwise(days)]
    longest = _SILENCE * statistics.median_low(gaps or [datetime.timedelta()])
    cuts = [at for at, gap in enumerate(gaps, 1) if gap > longest]
    return (days[start:end] for start, end in pairwise([0, *cuts, len(days)]))


def _stretches(days: Sequence[OutageDay]) -> list[_Stretch]:
    stretches: list[_Stretch] = []
    gap: list[OutageDay] = []
    for day in days:
        gap.append(day)
        if day.listed_since is None:
            continue
        if stretches and stretches[-1].bridge(gap):
            stretches[-1].listed += day.listed
            stretches[-1].listed_since = min(stretches[-1].listed_since, day.listed_since)
        else:
            stretches.append(_Stretch(day.day, day.listed, day.listed_since))
        gap = []
    if stretches and sum(day.lacking for day in gap) <= FEW_CORRECTIONS:
        stretches[-1].bridge(gap)
    return stretches
