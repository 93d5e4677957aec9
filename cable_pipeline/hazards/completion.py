"""Expectation-maximization for records that start late (Liander), and the naive fit that it corrects.

E: the current Weibull gives the failures that each spell had before its records began, and the ages of those known
only by an interval. M: an ordinary censored fit to the completed records, watched from new. It stops when neither
parameter moves by a part in 1e9, and then stands at the maximum of the truncated likelihood.
"""

from dataclasses import replace

import numpy as np

from cable_pipeline.hazards import weibull_profile
from cable_pipeline.hazards.covariance import sandwich
from cable_pipeline.hazards.fit import Fit, NotEstimable
from cable_pipeline.hazards.life_data import LifeData
from cable_pipeline.hazards.likelihood import fit_likelihood, log_likelihood, observed_information
from cable_pipeline.hazards.models import Array, Weibull

_MAX_ROUNDS = 20_000


def fit_naive(data: LifeData) -> Fit:
    """The Weibull that comes of counting the years before the records as free of failures. It is too steep."""
    data = data.without_factors()
    fit = fit_likelihood("weibull", replace(data, entry=np.zeros(len(data.entry))))
    return replace(fit, method="naive", log_likelihood=log_likelihood(fit.model, data))


def fit_expectation_maximization(data: LifeData) -> Fit:
    """A Weibull, by completing the records and refitting until it settles."""
    if len(data.interval_spell):
        raise NotEstimable("expectation-maximization takes intervals from outages, not from a life table")
    data = data.without_factors()
    model = fit_naive(data).model
    assert isinstance(model, Weibull)
    entry, unwatched = _totals(data.entry[data.entry > 0], data.length[data.entry > 0])
    exit_, length = _totals(data.exit, data.length)
    from_new = LifeData.from_segments(0.0, exit_, length)
    status = "not_converged"
    for _ in range(_MAX_ROUNDS):
        ages, counts = data.failure_ages(model)
        # A Weibull fit sees only the mean log age of the unrecorded failures, so one age stands for them all.
        ages = np.r_[ages, entry * np.exp(-1 / model.shape)]
        counts = np.r_[counts, unwatched * model.cumulative(entry)]
        solved = weibull_profile.solve(replace(from_new, failure_age=ages, failure_count=counts), model.shape * 1.001)
        if solved is None:
            break
        before, model = model, solved[0].model
        assert isinstance(model, Weibull)
        if max(abs(model.shape / before.shape - 1), abs(model.scale / before.scale - 1)) < 1e-9:
            status = "ok"
            break
    fit = Fit(model, "expectation_maximization", status, data.failures, log_likelihood(model, data), ("shape", "scale"))
    information = observed_information(fit, data)
    return replace(fit, covariance=sandwich(fit, data, information))


def _totals(ages: Array, lengths: Array) -> tuple[Array, Array]:
    distinct, at = np.unique(ages, return_inverse=True)
    return distinct, np.bincount(at, lengths, len(distinct))
