"""How old the published results may grow, going by the schedule."""

import datetime
import itertools

import dagster as dg

from cable_pipeline.settings.records import Schedule

_DAY = datetime.timedelta(days=1)
_LATE, _OVERDUE = datetime.timedelta(hours=2), datetime.timedelta(hours=6)
_START = datetime.datetime(2000, 1, 1)
_CYCLE = 9 * 366 * _DAY  # holds two leap days, and every way in which weekdays fall in a month
_FORMAT = "%Y-%m-%d %H:%M"


def freshness_policy(schedule: Schedule) -> dg.FreshnessPolicy:
    wait = longest_wait(schedule.cron_expression)
    return dg.FreshnessPolicy.time_window(fail_window=wait + _OVERDUE, warn_window=wait + _LATE)


def longest_wait(cron: str) -> datetime.timedelta:
    """From one run to the next. Times and days are listed apart, as a run a minute would make millions of both."""
    minute, hour, *calendar = cron.split()
    if minute.isdigit() and hour.isdigit() and calendar == ["*"] * 3:
        return _DAY
    times = [tick for tick in _ticks(f"{minute} {hour} * * *", 3 * _DAY) if tick < _START + _DAY]
    between_days = _DAY if calendar == ["*"] * 3 else max(_gaps(_ticks(" ".join(["0 0", *calendar]), _CYCLE)))
    return max([between_days - (times[-1] - times[0]), *_gaps(times)])


def _ticks(cron: str, span: datetime.timedelta) -> list[datetime.datetime]:
    windows = dg.TimeWindowPartitionsDefinition(cron_schedule=cron, start=_START, end=_START + span, fmt=_FORMAT)
    return [datetime.datetime.fromisoformat(key) for key in windows.get_partition_keys()]


def _gaps(ticks: list[datetime.datetime]) -> list[datetime.timedelta]:
    return [later - earlier for earlier, later in itertools.pairwise(ticks)]
