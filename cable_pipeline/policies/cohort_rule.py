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
    chance = np.minimum(np.array([old_rates, old_rates if new_rates is None else new_rates]) * segment_km, 1)
    age_limit, failure_limit = (np.atleast_1d(limit)[:, None, None, None] for limit in (replace_at_age, replace_at_failures))
    due = (np.arange(len(stock))[:, None] >= age_limit) | (np.arange(4) >= failure_limit)
    length = np.zeros((len(due), *chance.shape))
    length[:, 0] = stock
    flows = np.zeros((3, len(due), years))
    for year in range(years):
        replaced = (length * due).sum(axis=(1, 2, 3))
        length *= ~due
        length[:, 1, 0, 0] += replaced
        failing = length * chance
        flows[:, :, year] = replaced, failing.sum(axis=(1, 2, 3)) * (1 + repeat_rate) / segment_km, length.sum(axis=(1, 2, 3))
        length -= failing
        for record in range(4):
            length[..., min(record + 1, 3)] += (1 - repeat_rate) * failing[..., record]
            length[..., min(record + 2, 3)] += repeat_rate * failing[..., record]
        oldest = length[:, :, -1].copy()
        length = np.roll(length, 1, axis=2)
        length[:, :, 0] = 0
        length[:, :, -1] += oldest
    return RuleFlows(*flows)
