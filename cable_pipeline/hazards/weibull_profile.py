"""The two-parameter Weibull on exact ages, where the likelihood's scale has a closed form.

With S(b) = sum of length * (exit**b - entry**b) and n failures, scale**b = S(b) / n, and the shape b solves
n / b + sum of log(failure age) = n * S'(b) / S(b). The general search gives the same fit more slowly.
"""

import numpy as np

from cable_pipeline.hazards.fit import Fit
from cable_pipeline.hazards.life_data import LifeData
from cable_pipeline.hazards.models import Array, Weibull

_BLOCK = 16_384  # keeps the working arrays in the processor's cache


def solve(data: LifeData, start: float = 1.5) -> tuple[Fit, Array] | None:
    """The fit and its information matrix, or None where the data or the optimum call for the general search."""
    if data.factor_names or len(data.pooled.counts) or len(data.interval_spell) or data.frailty:
        return None
    failures, log_oldest = data.failures, np.log(data.oldest)
    ends = [_logs(data.exit, data.length, log_oldest), _logs(data.entry, data.length, log_oldest)]
    failure_logs = np.einsum("i,i", data.failure_count, np.log(data.failure_age)) - failures * log_oldest
    least, _, greatest = Weibull.search(1.0)["shape"]
    shape = start
    for _ in range(60):
        total, first, second = _moments(*ends[0], shape) - _moments(*ends[1], shape)
        mean, variance = first / total, second / total - (first / total) ** 2
        step = (1 / shape + failure_logs / failures - mean) / (1 / shape**2 + variance)
        if not (np.isfinite(step) and least < shape < greatest):
            return None
        if abs(step) < 1e-8 * shape:
            break
        shape = float(np.clip(shape + step, shape / 3, shape * 3))
    else:
        return None
    log_scale = np.log(total / failures) / shape
    value = failures * (np.log(shape) - shape * log_scale - log_oldest - 1) + (shape - 1) * failure_logs
    centred = shape * (mean - log_scale)
    information = failures * np.array(
        [[1 + shape**2 * variance + centred**2, -shape * centred], [-shape * centred, shape**2]]
    )
    model = Weibull(shape, float(np.exp(log_scale + log_oldest)))
    return Fit(model, "likelihood", "ok", failures, float(value), free=("shape", "scale")), information


def _logs(ages: Array, weights: Array, log_oldest: float) -> tuple[Array, Array]:
    if not ages.all():
        ages, weights = ages[ages > 0], weights[ages > 0]
    logs = np.log(ages)
    logs -= log_oldest
    return logs, weights


def _moments(logs: Array, weights: Array, shape: float) -> Array:
    """Sums of weight * age**shape times 1, log(age) and log(age)**2."""
    sums = np.zeros(3)
    for start in range(0, len(logs), _BLOCK):
        block = logs[start : start + _BLOCK]
        terms = np.exp(shape * block)
        terms *= weights[start : start + _BLOCK]
        total = terms.sum()
        terms *= block
        sums += total, terms.sum(), np.einsum("i,i", terms, block)
    return sums
