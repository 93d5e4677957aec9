"""How sure a fit is, allowing for failures that cluster on weak segments.

With information I, the covariance is inv(I) (I + X) inv(I). X is the variance of the segments' scores beyond what
independent failures would give. It is never taken as negative, so clustering can only widen the bounds.
"""

import numpy as np

from cable_pipeline.hazards.fit import Fit, inverse, slopes
from cable_pipeline.hazards.frailty import FrailtyTerm
from cable_pipeline.hazards.life_data import LifeData
from cable_pipeline.hazards.models import Array


def score_information(fit: Fit, data: LifeData) -> Array:
    """The information as the sum of each failure's squared score, which exists at a corner and off the optimum."""
    pooled, interval, grid = data.pooled, data.interval_spell, data.grid
    exact_at, pooled_at = grid.failure_places
    middles = (data.exit[interval] + data.interval_upper) / 2
    by_age = _age_scores(fit, np.r_[grid.failure_ages, middles])
    at = np.r_[exact_at, len(grid.failure_ages) + np.arange(len(middles))]
    scores = _failure_scores(fit, data, by_age.take(at, 1), data.pattern[np.r_[data.failure_spell, interval]])
    share = pooled.length * fit.model.hazard(grid.failure_ages)[pooled_at] * _weights(fit, data)[pooled.pattern]
    share = share / np.bincount(pooled.pool, share, len(pooled.counts))[pooled.pool]
    in_pools = [
        np.bincount(pooled.pool, share * row, len(pooled.counts))
        for row in _failure_scores(fit, data, by_age.take(pooled_at, 1), pooled.pattern)
    ]
    scores = np.hstack([scores, np.reshape(in_pools, (len(scores), len(pooled.counts)))])
    return scores * np.r_[data.failure_count, data.length[interval], pooled.counts] @ scores.T


def sandwich(fit: Fit, data: LifeData, information: Array) -> Array:
    """The covariance of the log parameters and log factors."""
    covariance = inverse(information)
    if data.frailty and len(information):
        return _widened(covariance, _excess_from_frailty(fit, data.frailty)) * data.frailty.shared_dispersion
    if data.repairable and len(data.failure_age) and len(information):
        return _widened(covariance, _excess_between_spells(fit, data))
    return covariance


def _excess_from_frailty(fit: Fit, term: FrailtyTerm) -> Array:
    """X as the fitted frailty implies it."""
    tallies = term.under(fit.model)
    scores = fit.log_slopes(lambda model: term.under(model).expected)
    return scores * (tallies.count * tallies.named_mean(term.shape) * (tallies.dispersion(term.shape) - 1)) @ scores.T


def _excess_between_spells(fit: Fit, data: LifeData) -> Array:
    """X as the spells' own scores show it."""
    from_age = _age_scores(fit, data.grid.failure_ages).take(data.grid.failure_places[0], 1)
    scores = _failure_scores(fit, data, from_age, data.pattern[data.failure_spell])
    ages = data.grid.ages
    cumulative = np.vstack([slopes(fit.model, fit.free, lambda m: m.cumulative(ages)), fit.model.cumulative(ages)])
    entry_at, exit_at = data.grid.spell_ends
    linked = data.failure_count.sum() / data.failures
    size = -linked * data.length / np.sqrt(data.spells_a_row) * _weights(fit, data).take(data.pattern)
    *by_parameter, expected = ((row.take(exit_at) - row.take(entry_at)) * size for row in cumulative)
    by_spell = np.array([*by_parameter, *(expected * column.take(data.pattern) for column in data.design.T)])
    for row, score in zip(by_spell, scores, strict=True):
        row += np.bincount(data.failure_spell, score * data.failure_count, len(row))
    return by_spell @ by_spell.T - scores * data.failure_count @ scores.T


def _widened(covariance: Array, excess: Array) -> Array:
    variances, axes = np.linalg.eigh(covariance)
    root = axes * np.sqrt(np.maximum(variances, 0))
    inflation, directions = np.linalg.eigh(np.nan_to_num(root.T @ excess @ root))
    return root @ (directions * (1 + np.maximum(inflation, 0)) @ directions.T) @ root.T


def design_effect(fit: Fit, data: LifeData) -> float:
    """How many times larger the fit's variance is, on average, than independent failures would make it."""
    information = score_information(fit, data)
    return float(np.trace(sandwich(fit, data, information) @ information)) / max(len(information), 1)


def _weights(fit: Fit, data: LifeData) -> Array:
    return np.exp(data.design @ np.log(list(fit.factors.values()))) if fit.factors else np.ones(len(data.design))


def _age_scores(fit: Fit, ages: Array) -> Array:
    return fit.log_slopes(lambda model: model.hazard(ages))


def _failure_scores(fit: Fit, data: LifeData, from_age: Array, pattern: Array) -> Array:
    return np.vstack([from_age, data.design.T[: len(fit.factors)].take(pattern, 1)])
