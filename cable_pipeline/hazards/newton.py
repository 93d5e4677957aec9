"""Newton's method within bounds, for smooth functions of a few parameters that are all of order one.

It takes a tenth of the evaluations that scipy's bounded quasi-Newton methods need for the same digits, which matters
because a profile over an onset runs it dozens of times. The function is given all the points of the finite differences
at once, a row for each, so that it can share work among them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from cable_pipeline.hazards.models import Array

_STEP = 1e-4
_MAX_ITERATIONS = 80
_SHRINKS = 0.4 ** np.arange(16)
_LOST_IN_ROUNDING = 1e-3  # a search that can get no further has converged if a full step promised less

OfPoints = Callable[[Array], Array]


@dataclass(frozen=True)
class Minimum:
    point: Array
    value: float
    converged: bool
    at_bound: Array


def point_by_point(function: Callable[[Array], float]) -> OfPoints:
    return lambda points: np.array([function(point) for point in points])


def derivatives(function: Callable[[Array], float], point: Array, value: float) -> tuple[Array, Array]:
    """Gradient and Hessian of a function of one point, where it has this value."""
    return differences(np.r_[value, point_by_point(function)(around(point)[1:])], len(point))


def around(point: Array) -> Array:
    """The point; a step up each axis and each pair of axes; and the same steps down."""
    return point + _steps(len(point))[2]


def differences(values: Array, size: int) -> tuple[Array, Array]:
    """Gradient and Hessian by central differences, from the values `around` a point of this size."""
    first, second, _ = _steps(size)
    up, down = (values[1:] - values[0]).reshape(2, -1)
    bend = up + down
    hessian = np.diag(bend[:size])
    hessian[first, second] = hessian[second, first] = (bend[size:] - bend[first] - bend[second]) / 2
    return (up - down)[:size] / (2 * _STEP), hessian / _STEP**2


@cache
def _steps(size: int) -> tuple[Array, Array, Array]:
    first, second = np.tril_indices(size, -1)
    along = np.eye(size) * _STEP
    up = np.vstack([along, along[first] + along[second]])
    return first, second, np.vstack([np.zeros((1, size)), up, -up])


def minimize(function: OfPoints, start: Array, lower: Array, upper: Array, tolerance: float = 1e-9) -> Minimum:
    """Stop once a full step would gain less than `tolerance`. The function may return infinity or NaN."""
    point = start.clip(lower, upper)
    values = function(around(point))
    gain, is_last = np.inf if len(point) else 0.0, not len(point)
    for _ in range(_MAX_ITERATIONS):
        if is_last or not np.isfinite(values).all():
            break
        gradient, hessian = differences(values, len(point))
        free = ~(((point <= lower) & (gradient > 0)) | ((point >= upper) & (gradient < 0)))
        step = _newton_step(gradient, hessian, free)
        gain = float(-gradient @ step)
        is_last = gain < tolerance + 1e-13 * abs(values[0])
        step /= max(1.0, np.abs(step).max() / 2)
        # The full step is nearly always taken, so the points for the next one are tried with it.
        for shrink in _SHRINKS[:1] if is_last and gain < 1e-6 else _SHRINKS:
            trial = (point + shrink * step).clip(lower, upper)
            tried = function(around(trial) if shrink == 1 and not is_last else trial[None])
            if tried[0] < values[0]:
                point, values = trial, tried if shrink == 1 or is_last else function(around(trial))
                break
        else:
            break
    converged = bool(np.isfinite(values[0]) and (is_last or gain < _LOST_IN_ROUNDING))
    return Minimum(point, float(values[0]), converged, (point <= lower + 1e-6) | (point >= upper - 1e-6))


def _newton_step(gradient: Array, hessian: Array, free: Array) -> Array:
    """Along the free axes. It goes downhill even where the curvature is negative."""
    curvature, axes = np.linalg.eigh(hessian[free][:, free])
    step = np.zeros(len(free))
    step[free] = -axes @ (axes.T @ gradient[free] / np.maximum(np.abs(curvature), 1e-7))
    return step
