"""Draws of a type's hazard: which model is right, its parameters, its level, and how long it goes on climbing."""

from dataclasses import dataclass, replace

import numpy as np

from cable_pipeline.hazards.averaging import Averaged, Member, log_hazard
from cable_pipeline.hazards.cable import CableHazard
from cable_pipeline.hazards.fit import Fit
from cable_pipeline.hazards.models import Array

_AGES = np.arange(200) + 0.5
_FEW_FAILURES = 100
_LARGEST_ERROR, _YEARS_TO_DOUBLE_IT = 1.0, 15.0  # the standard error of a model's log hazard
_WIDEST = 10.0  # in the logarithm


@dataclass(frozen=True)
class HazardDraws:
    base: CableHazard
    departures: Array  # by draw and year of age: the log of the drawn curve over the base's
    extrapolate_years: Array

    def __getitem__(self, draw: int) -> CableHazard:
        return replace(self.base.extrapolated(float(self.extrapolate_years[draw])), departure=self.departures[draw])

    def log_ratios(self, ages: Array) -> Array:
        """By draw and age, the log of the drawn hazard over the base's, each held level from its own age."""
        base, curve = self.base, self.base.fit.model
        held_from = base.held_from - base.extrapolate_years + self.extrapolate_years
        is_held = ages > held_from[:, None]
        year = np.minimum(np.minimum(ages, held_from[:, None]), len(_AGES) - 1).astype(int)
        drawn = np.where(is_held, log_hazard(curve, np.minimum(held_from, 1e3))[:, None], log_hazard(curve, ages))
        return (
            np.take_along_axis(self.departures, year, 1) + drawn - log_hazard(curve, np.minimum(ages, base.held_from))
        )


def draw_hazards(
    hazard: CableHazard, generator: np.random.Generator, draws: int, extrapolation: Array | None = None
) -> HazardDraws:
    """The years of extrapolation are even between none and twice the base's. `extrapolation` gives their quantiles."""
    model = hazard.fit.model
    members = model.members if isinstance(model, Averaged) else (Member(1.0, hazard.fit),)
    # Evenly spaced quantiles give each model its due share of a few draws.
    quantiles = (generator.permutation(draws) + 0.5) / draws
    chosen = np.searchsorted(np.cumsum(_chances(members, hazard.fit.failures))[:-1], quantiles)
    logs = generator.normal(0, np.sqrt(hazard.level_variance), (draws, 1)) - log_hazard(model, _AGES)
    extrapolation = generator.random(draws) if extrapolation is None else extrapolation
    scores = generator.standard_normal((draws, max(len(member.fit.covariance) for member in members)))
    # An onset that few failures pin down has a normal approximation far wider than the records allow.
    past_the_data = np.maximum(_AGES - (hazard.held_from - hazard.extrapolate_years), 0)
    largest_error = _LARGEST_ERROR * (1 + past_the_data / _YEARS_TO_DOUBLE_IT)
    for at, member in enumerate(members):
        moves = _moves(member.fit, hazard.factor_shares)
        moves *= np.minimum(largest_error / np.maximum(np.linalg.norm(moves, axis=0), 1e-300), 1)
        logs[chosen == at] += log_hazard(member.fit.model, _AGES) + scores[chosen == at, : len(moves)] @ moves
    return HazardDraws(hazard, np.clip(logs, -_WIDEST, _WIDEST), 2 * hazard.extrapolate_years * extrapolation)


def _chances(members: tuple[Member, ...], failures: float) -> Array:
    """The chance of drawing each model.

    With few failures the weights are themselves unsure, and favour simple curves whose bands are too narrow. So they
    are flattened by a power that runs from a half, with no failures, towards 1.
    """
    flattened = np.array([member.weight for member in members]) ** (1 - 0.5 / (1 + failures / _FEW_FAILURES))
    return flattened / flattened.sum()


def _moves(fit: Fit, factor_shares: tuple[float, ...]) -> Array:
    """By age, how far the log hazard moves for one standard error along each principal axis of the fit.

    A central difference over that whole step stays sound at an onset, where the tangent has a spike. Proportional
    factors move the level by their share of the failures.
    """
    variances, axes = np.linalg.eigh(fit.covariance)
    moves = np.zeros((len(variances), len(_AGES)))
    for at, step in enumerate((axes * np.sqrt(np.maximum(variances, 0))).T):
        of_curve, of_factors = np.split(step, [len(fit.free)])
        reach = max(1.0, float(np.abs(of_curve).max(initial=0)))  # a vaguer parameter is followed in a straight line
        up, down = (log_hazard(fit.moved(sign * of_curve / reach), _AGES) for sign in (1, -1))
        move = (up - down) / 2 * reach + of_factors @ np.array(factor_shares)
        moves[at] = move * np.sign(move.sum() or 1)  # so that a draw means the same from night to night
    return moves
