"""A frailty that the segments of a feeder, or of another group, share, on top of each one's own.

It is estimated by credibility theory (Jewell's hierarchical model). A segment's failures and mean are both weighted by
1 / (1 + mean / own k), so that one weak segment says little of its neighbours. With the group's weighted sums n and e,

    its frailty is (1 + variance * n) / (1 + variance * e)

and the variance is the covariance between different members of a group, over the products of their means.
"""

from dataclasses import dataclass

import numpy as np

from cable_pipeline.hazards.frailty import NO_EFFECT
from cable_pipeline.hazards.models import Array
from cable_pipeline.hazards.support import Term, supported

_ROUNDS = 4
_LARGEST_VARIANCE = 10.0


@dataclass(frozen=True)
class Members:
    """The segments of all groups."""

    group: Array  # -1 for none
    shape: Array  # of its own and its group's frailty together
    named: Array  # the failures that name it
    named_mean: Array
    unnamed: Array  # its share of those that name only its feeder
    unnamed_mean: Array


@dataclass(frozen=True)
class SharedFrailty:
    variance: Term
    failures: Array  # by group, weighted
    expected: Array

    @property
    def factors(self) -> Array:
        return (1 + self.variance.applied * self.failures) / (1 + self.variance.applied * self.expected)

    @property
    def factor_variances(self) -> Array:
        """What is still unknown of each group's frailty, relative to its mean."""
        return self.variance.applied / (1 + self.variance.applied * self.failures)

    @property
    def dispersion(self) -> float:
        """How many times less a failure tells of the curve, for being one of several in its group."""
        return 1 + self.variance.applied * float(self.expected @ self.expected / max(self.expected.sum(), 1e-300))


def own_shape(shape: Array | float, shared_variance: float) -> Array:
    """The shape that is left to a segment's own frailty, since 1 + 1 / k = (1 + 1 / own k) (1 + shared variance)."""
    return 1 / np.maximum((1 + 1 / np.asarray(shape)) / (1 + shared_variance) - 1, 1 / NO_EFFECT)


def fit_shared_frailty(members: Members, groups: int) -> SharedFrailty:
    def total(values: Array) -> Array:
        return np.bincount(members.group + 1, values, groups + 1)[1:]

    unnamed, unnamed_mean = total(members.unnamed), total(members.unnamed_mean)
    variance = Term()
    for _ in range(_ROUNDS):
        shape = own_shape(members.shape, variance.estimate)
        weight = 1 / (1 + members.named_mean / shape)
        named, mean = weight * members.named, weight * members.named_mean
        failures, expected = total(named) + unnamed, total(mean) + unnamed_mean
        covariances = (failures - expected) ** 2 - total((named - mean) ** 2) - unnamed
        covariances -= total(members.unnamed_mean * (members.unnamed_mean + 2 * mean) / shape) * (1 + variance.estimate)
        products = np.maximum(expected**2 - total(mean**2), 0)
        trust = 1 / (1 + variance.estimate * expected) ** 2
        if np.count_nonzero(products > 1e-12) < 3:
            break
        # The error is that under no shared frailty, against which the estimate is judged.
        error = np.sqrt(2 * trust**2 @ products) / (trust @ products)
        estimate = np.clip(trust @ covariances / (trust @ products), 0, _LARGEST_VARIANCE)
        variance = supported(estimate, error, failures.sum())
    return SharedFrailty(variance, failures, expected)
