"""The prices on the limits that give the lowest bound.

The bound is convex in the prices but has kinks, and its subgradient is what each limit has left. Shor's r-algorithm
suits that: it steps along the subgradient, in a space that it stretches across each kink that it meets.
"""

from collections.abc import Callable

import numpy as np

from cable_pipeline.bundling.menu import NO_JOB, drawn_on, use_of
from cable_pipeline.bundling.problem import Problem
from cable_pipeline.hazards.models import Array

_DILATION, _STRIDE_GROWTH, _STRIDE_SHRINK = 2.5, 1.2, 0.9


def limit_prices(problem: Problem, limits: Array, start: Array | None = None, *, rough: bool = False) -> Array:
    """By kind and year. Any prices give a true bound, so stopping early costs only tightness."""
    prices = np.zeros_like(limits)
    unpriced = problem.stretches(prices, limits)
    wanted = drawn_on(problem.menu, problem.terms, unpriced.option, unpriced.pays_fee, limits.shape)
    if np.all(wanted <= np.maximum(limits, 0)):
        return prices
    # Each price is measured against the mean saving for a unit of its kind.
    rows = np.flatnonzero(unpriced.option != NO_JOB)
    saving = np.abs(use_of(problem.menu, rows, unpriced.option[rows]).saving).sum()
    is_priced = np.isfinite(limits) & (limits > 0) & wanted.any(axis=1, keepdims=True)
    unit = np.broadcast_to(max(saving, 1e-9) / np.maximum(wanted.sum(axis=1, keepdims=True), 1e-9), limits.shape)[
        is_priced
    ]

    def bound(point: Array) -> tuple[float, Array]:
        prices[is_priced] = np.abs(point) * unit
        best = problem.stretches(prices, limits)
        left = (limits - drawn_on(problem.menu, problem.terms, best.option, best.pays_fee, limits.shape))[is_priced]
        return best.value + prices[is_priced] @ limits[is_priced], np.where(point < 0, -1, 1) * left * unit

    point = np.zeros(len(unit)) if start is None else start[is_priced] / unit
    patience, tolerance = (8, 2e-3) if rough else (30, 1e-4)
    prices[is_priced] = np.abs(_minimized(bound, point, patience + len(unit), tolerance)) * unit
    return prices


def _minimized(
    function: Callable[[Array], tuple[float, Array]], point: Array, patience: int, tolerance: float
) -> Array:
    """Stops once `patience` steps in a row have gained less than the relative tolerance."""
    least, slope = function(point)
    best, space, stride, history = point, np.eye(len(point)), 0.5, [np.inf] * patience
    while history[-patience] - least > tolerance * abs(least) and (size := np.linalg.norm(space.T @ slope)) > 0:
        history.append(least)
        direction = space @ (space.T @ slope) / size
        for strides in range(1, 100):
            point = point - stride * direction
            value, new_slope = function(point)
            if value < least:
                least, best = value, point
            if direction @ new_slope <= 0:
                break
            stride *= _STRIDE_GROWTH ** min(strides - 1, 4)
        stride *= _STRIDE_SHRINK if strides == 1 else 1
        across = space.T @ (new_slope - slope)
        across /= np.linalg.norm(across) or 1
        space += (1 / _DILATION - 1) * np.outer(space @ across, across)
        slope = new_slope
    return best
