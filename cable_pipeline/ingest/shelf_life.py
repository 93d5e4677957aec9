"""For how long the same file gives the same rows.

Reading depends on the day in two ways. A date is rejected until its day has nearly come, and a two-digit year moves on
by a century on its day.
"""

import datetime

import numpy as np
import pandas as pd

_CENTURY = 100


def read_alike_until(rows: pd.DataFrame, today: datetime.date) -> datetime.date:
    """The last day on which these parsed rows, the faulty ones among them, are sure to be read as they are today."""
    is_vague = rows["date_precision"].isin(["month", "year"]).to_numpy() if "date_precision" in rows else False
    last_days = [datetime.date.max]
    for name in rows.select_dtypes("datetime"):
        days = rows[name].to_numpy("datetime64[D]")
        exact, vague = (pd.unique(days[~np.isnat(days) & (is_vague == wanted)]) for wanted in (False, True))
        last_days += [_last_day(exact, exact, today)]
        years = vague.astype("datetime64[Y]")
        last_days += [_last_day(years, np.where(years >= np.datetime64(today, "Y"), vague, years + 1), today)]
    return max(min(last_days), today)


def _last_day(earliest: np.ndarray, latest: np.ndarray, today: datetime.date) -> datetime.date:
    """Shortly before the first of these dates comes, or comes again a century later."""
    earliest, latest = earliest.astype("datetime64[D]"), latest.astype("datetime64[D]")
    now = np.datetime64(today)
    then = np.datetime64(today.replace(year=today.year - _CENTURY, day=min(today.day, 28)))
    waits = np.concatenate([earliest[latest > now] - now, earliest[latest > then] - then]).astype(int)
    margin = 5  # days: a date may lie one day ahead, and centuries and months differ in length
    return today + datetime.timedelta(days=int(np.clip(waits.min(initial=36_500) - margin, 0, None)))
