"""Weak and sound segments: each has a hidden gamma factor of mean 1 and shape k on its hazard.

After N failures where the curve expected E, the factor's mean is (k + N) / (k + E).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar
from scipy.special import chdtri

from cable_pipeline.hazards.models import Array

NO_EFFECT = 1e4  # a shape this large leaves every segment average
_LEAST = 0.02


@dataclass(frozen=True)
class Frailty:
    """The gamma shape, with its profile-likelihood bounds."""

    shape: float
    lower: float
    upper: float


def fit_frailty(failures: ArrayLike, expected: ArrayLike, confidence: float = 0.95) -> Frailty:
    """Find k by the negative-binomial likelihood of each segment's failures, given those that the curve expects."""
    counts, means = np.asarray(failures, float), np.asarray(expected, float)
    failed = counts > 0
    reached = np.cumsum(np.bincount(counts[failed].astype(int), minlength=1)[::-1])[::-1][1:]
    # The segments without a failure enter only through a smooth sum, so close values are pooled.
    sound = means[~failed & (means > 0)]
    bins = np.unique((np.log(sound) * 200).astype(np.int32), return_inverse=True)[1]
    weight = np.r_[np.bincount(bins), np.ones(failed.sum())]
    mean = np.r_[np.bincount(bins, sound) / np.bincount(bins), means[failed]]
    count = np.r_[np.zeros(len(weight) - failed.sum()), counts[failed]]

    def loss(log_shape: float) -> float:
        shape = np.exp(log_shape)
        rising = reached @ np.log1p(np.arange(len(reached)) / shape)
        return float(np.sum(weight * (shape + count) * np.log1p(mean / shape)) - rising)

    span = np.log(_LEAST), np.log(NO_EFFECT)
    best = minimize_scalar(loss, bounds=span, method="bounded", options={"xatol": 1e-6})
    cut = best.fun + chdtri(1, 1 - confidence) / 2
    ends = [end if loss(end) <= cut else brentq(lambda x: loss(x) - cut, end, best.x) for end in span]
    return Frailty(*np.exp([best.x, *ends]).tolist())


def frailty_factor(shape: float | Array, failures: Array, expected: Array) -> Array:
    """The mean of a segment's hidden factor, given its record."""
    return (shape + failures) / (shape + expected)
