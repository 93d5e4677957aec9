"""The age-and-failures rule (EPRI 2003): replace at age A or at the F-th failure.

Expected length is projected a year at a time, by age and by 0, 1, 2 or 3+ failures. Work is done at the start of a
year. With p the chance that a segment fails and r the share that fails again that year, (1 - r) p of the length moves
up one class, r p moves up two, and failures number (1 + r) p.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cable_pipeline.hazards.models import Array


@dataclass(frozen=True)
class RuleFlows:
    """By rule and year."""

    km_replaced: Array
    failures: Array
    km_in_service: Array


def project_rules(
    stock_km: ArrayLike,
    rates: ArrayLike,
    replace_at_age: ArrayLike,
    replace_at_failures: ArrayLike,
    *,
    new_rates: ArrayLike | None = None,
    years: int = 20,
    segment_km: float = 0.1609344,
    repeat_rate: float = 0.1,
) -> RuleFlows:
    """Project each rule; infinity means never.

    `stock_km` and `rates`, in failures per km-year, are by age in years and failure class, and the last age holds.
    `new_rates` are those of the replacement, if it is another type.
    """
    stock, old_rates = np.asarray(stock_km, float), np.asarray(rates, float)
    age_limit, failure_limit = np.atleast_1d(replace_at_age), np.atleast_1d(replace_at_failures)
    # A cohort is the cable of one starting age, or that laid in one year. Arrays are by failure class, cohort and rule.
    cohorts = np.flatnonzero(stock.any(axis=1))
    chances = np.minimum(
        np.hstack([old_rates.T, np.transpose(old_rates if new_rates is None else new_rates)]) * segment_km, 1
    )
    length = np.zeros((4, len(cohorts) + years, len(age_limit)))
    length[:, : len(cohorts)] = stock[cohorts].T[..., None]
    flows = np.zeros((3, len(age_limit), years))
    for year in range(years):
        age, standing = np.r_[cohorts + year, year - np.arange(year + 1)], length[:, : len(cohorts) + year + 1]
        due = (age[:, None] >= age_limit) | (np.arange(4)[:, None, None] >= failure_limit)
        replaced = np.einsum("ncr,ncr->r", standing, due)
        standing *= ~due
        standing[0, -1] = replaced
        failing = (
            standing
            * chances[:, np.minimum(age, len(stock) - 1) + len(stock) * (np.arange(len(age)) >= len(cohorts)), None]
        )
        flows[:, :, year] = (
            replaced,
            failing.sum(axis=(0, 1)) * (1 + repeat_rate) / segment_km,
            standing.sum(axis=(0, 1)),
        )
        for count in range(3):
            standing[count] -= failing[count]
            standing[count + 1] += (1 - repeat_rate) * failing[count]
            standing[min(count + 2, 3)] += repeat_rate * failing[count]
    return RuleFlows(*flows)
