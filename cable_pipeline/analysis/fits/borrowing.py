"""A hazard for a type with too few failures: the other types' Weibull shape, at a level that its own records update."""

from collections.abc import Sequence

import numpy as np

from cable_pipeline.hazards.fit import Fit
from cable_pipeline.hazards.life_data import LifeData
from cable_pipeline.hazards.models import Weibull

_PIVOT_YEARS = 40.0  # the age at which the donors' levels are compared
_PRIOR_FAILURES = 1.0
_LEAST_SHAPE_DOUBT = 0.3  # of its logarithm, since types differ more than a few donors show


def borrowed_fit(data: LifeData, donors: Sequence[Weibull], kept_share: float = 1.0) -> Fit:
    """The donors' mean level counts for one failure, as a gamma prior. The hazard is not allowed to fall with age."""
    log_shapes = np.log([max(donor.shape, 1.0) for donor in donors])
    shape = float(np.exp(log_shapes.mean()))
    at_pivot = np.exp(np.mean([np.log(donor.cumulative(_PIVOT_YEARS)) for donor in donors]))
    prior = Weibull(shape, float(_PIVOT_YEARS * at_pivot ** (-1 / shape)))
    expected = data.length * (prior.cumulative(data.exit) - prior.cumulative(data.entry)) * kept_share
    model = prior.scaled((_PRIOR_FAILURES + data.failures) / (_PRIOR_FAILURES + float(expected.sum())))
    # The shape turns the curve about the ages at which its level was found.
    pivot = np.average(np.r_[data.exit, _PIVOT_YEARS], weights=np.r_[expected, _PRIOR_FAILURES])
    jacobian = np.array([[1, 0], [np.log(pivot / model.scale), -1 / shape]])
    variances = max(log_shapes.var(), _LEAST_SHAPE_DOUBT**2), np.log1p(1 / (_PRIOR_FAILURES + data.failures))
    return Fit(
        model, "likelihood", "borrowed", data.failures, np.nan, ("shape", "scale"), jacobian * variances @ jacobian.T
    )
