"""Where an outage log becomes complete, judged by its yearly counts alone."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtr

_YEARS_COMPARED = 5
_SHORT_SHARE = 0.4  # aging and weather seldom leave a year below this share of its neighbours
_BY_CHANCE = 1e-5  # small, since every year is tried


def is_short(count: float, usual: float) -> bool:
    """Whether a count lies too far below the usual one for its records to be complete."""
    return bool(count < _SHORT_SHARE * usual and pdtr(count, usual) < _BY_CHANCE)


def first_complete_year(years: ArrayLike, counts: ArrayLike) -> int:
    """The year after the last step up in recording. A year that is not listed has no outage.

    A step lies before a year if the year before it, the five before it and all the earlier ones are short beside the
    years that follow. So a steady rise from aging is no step, and neither is one quiet year in the middle of the log.
    """
    listed = np.asarray(years, int)
    first = int(listed.min())
    by_year = np.bincount(listed - first, np.asarray(counts, float))
    for start in range(len(by_year) - 2, 0, -1):
        earlier, usual = by_year[:start], float(np.median(by_year[start : start + _YEARS_COMPARED]))
        last_is_short = max(earlier[-1], earlier[-_YEARS_COMPARED:].mean()) < _SHORT_SHARE * usual
        if last_is_short and is_short(earlier.sum(), usual * start):
            return first + start
    return first
