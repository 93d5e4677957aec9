"""The chance that a year's work costs more than its budget, because more tests than expected call for work.

Each test calls for its work with its own chance, independently of the others. Prices are taken as certain.
"""

import numpy as np
from scipy.special import ndtr

from cable_pipeline.hazards.models import Array

_MOST_CONVOLVED, _STEPS = 400, 20_000


def overspend_chance(chances: Array, prices: Array, room: float) -> float:
    """That the prices which fall due, each with its chance, sum to more than `room`."""
    room -= prices[chances >= 1].sum()
    is_uncertain = (chances > 0) & (chances < 1) & (prices > 0)
    chances, prices = chances[is_uncertain], prices[is_uncertain]
    if prices.sum() <= room + 1e-6:
        return 0.0
    if room <= 0:
        return 1.0 if room < 0 else float(1 - np.prod(1 - chances))
    return _convolved(chances, prices, room) if len(prices) <= _MOST_CONVOLVED else _edgeworth(chances, prices, room)


def _convolved(chances: Array, prices: Array, room: float) -> float:
    """The distribution of the sum as far as `room`, with each price rounded to the nearest step."""
    mass = np.zeros(_STEPS + 1)
    mass[0] = 1
    for chance, steps in zip(
        chances, np.minimum(np.round(prices / room * _STEPS), _STEPS + 1).astype(int), strict=True
    ):
        moved = chance * mass[: len(mass) - steps]
        mass *= 1 - chance
        mass[steps:] += moved
    return float(np.clip(1 - mass.sum(), 0, 1))


def _edgeworth(chances: Array, prices: Array, room: float) -> float:
    """The normal distribution, corrected for skewness."""
    spread = chances * (1 - chances)
    deviation = np.sqrt(spread @ prices**2)
    score, skewness = (room - chances @ prices) / deviation, (spread * (1 - 2 * chances)) @ prices**3 / deviation**3
    return float(
        np.clip(ndtr(-score) + skewness / 6 * (score**2 - 1) * np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi), 0, 1)
    )
