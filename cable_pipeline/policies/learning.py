"""Learning from a utility's own test results, with the experts' tables as the prior (EPRI 2005).

Both fits find the mode of a posterior with normal priors, so with no results they leave the experts' tables as they
are. Tests go to suspect cable, and each fit allows for what the records show of that.

Shares. A result's outcome o at age t follows a multinomial logit, in which s(o) is its severity and x how suspect the
segment was:

    P(o | t, x)  proportional to  P_experts(o | t) exp(b(o, t) + s(o) g.x)

The learned share at an age is the mean of that over the whole stock's x (direct standardization).

Effects. The failures after a result are negative binomial around what the segment's own record led one to expect,
times a common level, times the outcome's hazard ratio:

    ratio(o)  proportional to  ratio_experts(o)^power exp(slope s(o) + d(o))
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from cable_pipeline.hazards.fit import inverse
from cable_pipeline.hazards.models import Array
from cable_pipeline.hazards.newton import derivatives
from cable_pipeline.policies.conditions import Hidden, Lesson, learned_ratios

# Standard deviations of the priors. All but the power's are of logarithms.
_SHARE_AT_ALL_AGES, _SHARE_AT_ONE_AGE, _SUSPICION = 0.6, 0.4, 0.5
_LEVEL, _POWER, _SLOPE, _ONE_EFFECT = 1.0, 0.75, 0.15, 0.1
_RAREST = 1e-4  # an outcome that the experts rule out may still turn up


@dataclass(frozen=True)
class Suspects:
    """Segments, with what was known against each."""

    age: Array
    suspicion: Array  # by segment and ground: logs of factors on its hazard, which are 0 for average cable


@dataclass(frozen=True)
class Shares:
    """The fitted logit."""

    hidden: Hidden  # the experts'
    by_age: Array  # b, by age of the experts' table and outcome
    slopes: Array  # g

    def logits(self, segments: Suspects) -> Array:
        experts = np.log(np.maximum(self.hidden.chances(segments.age), _RAREST))
        by_suspicion = np.outer(segments.suspicion @ self.slopes, _severity(experts.shape[1]))
        return experts + _weights(segments.age, self.hidden.ages) @ self.by_age + by_suspicion

    def share_logs(self, stock: Suspects, weight: Array) -> Array:
        """For a `Lesson`. At each age, the stock that is about so old counts most."""
        ages, shares = self.hidden.ages, []
        for age, nearness in zip(ages, _weights(stock.age, ages).T + 1e-3, strict=True):
            at_this_age = replace(stock, age=np.full(len(stock.age), age))
            shares.append(np.average(softmax(self.logits(at_this_age), axis=1), axis=0, weights=weight * nearness))
        return np.log(np.array(shares) / np.maximum(self.hidden.chances(ages), _RAREST))


def fit_shares(hidden: Hidden, tested: Suspects, outcome: Array) -> Shares:
    ages, outcomes = len(hidden.ages), hidden.accuracy.shape[1]
    weights, found = _weights(tested.age, hidden.ages), np.eye(outcomes)[outcome]

    def shares(scores: Array) -> Shares:
        at_all_ages, at_one_age, slopes = np.split(scores, [outcomes, (ages + 1) * outcomes])
        by_age = _SHARE_AT_ALL_AGES * at_all_ages + _SHARE_AT_ONE_AGE * at_one_age.reshape(ages, outcomes)
        return Shares(hidden, by_age, _SUSPICION * slopes)

    def loss(scores: Array) -> tuple[float, Array]:
        logs = log_softmax(shares(scores).logits(tested), axis=1)
        excess = np.exp(logs) - found
        gradient = np.r_[
            _SHARE_AT_ALL_AGES * excess.sum(axis=0),
            _SHARE_AT_ONE_AGE * (weights.T @ excess).ravel(),
            _SUSPICION * tested.suspicion.T @ excess @ _severity(outcomes),
        ]
        return scores @ scores / 2 - np.sum(found * logs), scores + gradient

    start = np.zeros((ages + 1) * outcomes + tested.suspicion.shape[1])
    return shares(minimize(loss, start, jac=True, method="L-BFGS-B", tol=1e-12).x)


@dataclass(frozen=True)
class FollowUps:
    """Results, and the time after each for which it was to hold. The outcome is the first axis where there are two."""

    outcome: Array
    chances: Array  # of each outcome on that segment
    ratios: Array  # the experts' hazard ratios on it
    failures: Array
    expected: Array  # from its age and its record at the test
    shape: Array  # of its frailty, given that record

    def means(self, power: float = 1.0, effect_logs: Array | float = 0.0) -> Array:
        ratios = learned_ratios(self.ratios, self.chances, power, np.reshape(effect_logs, (-1, 1)))
        return self.expected * ratios[self.outcome, np.arange(len(self.outcome))]


@dataclass(frozen=True)
class Effects:
    """The level, power, slope and each outcome's own effect, in standard deviations of their priors."""

    scores: Array
    covariance: Array

    @property
    def level(self) -> float:
        """Failures after the tests over those expected, whatever the outcome."""
        return float(np.exp(_LEVEL * self.scores[0]))

    @property
    def level_error(self) -> float:
        """The standard error of its logarithm."""
        return float(_LEVEL * np.sqrt(self.covariance[0, 0]))

    @property
    def power(self) -> float:
        return float(max(1 + _POWER * self.scores[1], 0))

    @property
    def effect_logs(self) -> Array:
        own = self.scores[3:]
        return _SLOPE * self.scores[2] * _severity(len(own)) + _ONE_EFFECT * own

    def lesson(self, share_logs: Array) -> Lesson:
        return Lesson(share_logs, self.effect_logs, self.power)

    def draw(self, generator: np.random.Generator, draws: int) -> list["Effects"]:
        drawn = generator.multivariate_normal(self.scores, self.covariance, draws, method="cholesky")
        return [replace(self, scores=scores) for scores in drawn]


def fit_effects(after: FollowUps) -> Effects:
    def loss(scores: Array) -> float:
        effects = Effects(scores, np.zeros(0))
        mean = np.maximum(effects.level * after.means(1 + _POWER * scores[1], effects.effect_logs), 1e-300)
        likelihood = after.failures * np.log(mean) - (after.shape + after.failures) * np.log1p(mean / after.shape)
        return float(scores @ scores / 2 - likelihood.sum())

    # A power below 0 would turn the scale upside down on the strength of noise.
    bounds = [(-8, 8), (-1 / _POWER, 8)] + [(-20, 20)] * (1 + len(after.ratios))
    return Effects(*_mode(loss, bounds))


def _mode(loss: Callable[[Array], float], bounds: list) -> tuple[Array, Array]:
    """With the covariance of Laplace's approximation."""
    best = minimize(loss, np.zeros(len(bounds)), method="L-BFGS-B", jac="3-point", bounds=bounds, tol=1e-12)
    return best.x, inverse(derivatives(loss, best.x, best.fun)[1])


def _severity(outcomes: int) -> Array:
    return np.arange(outcomes) - (outcomes - 1) / 2


def _weights(ages: Array, table_ages: Array) -> Array:
    """By segment, its weight on each row of a table that is interpolated by age."""
    return np.column_stack([np.interp(ages, table_ages, row) for row in np.eye(len(table_ages))])
