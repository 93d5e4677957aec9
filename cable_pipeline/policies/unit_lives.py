"""Units that leave at their first failure and are replaced by new ones, such as those of a life table.

Age replacement (Barlow and Proschan): a unit is replaced at its failure or at age T. With R its reliability, f its
density, d the discount rate, c the price of a unit and k the further cost of a failure, the cost a year is

    C(T) = (c exp(-dT) R(T) + (c + k) Int_0^T exp(-dt) f(t) dt) / Int_0^T exp(-dt) R(t) dt

It is least where h(T) Int_0^T exp(-dt) R(t) dt - Int_0^T exp(-dt) f(t) dt = c / k. Unless the hazard h rises, no age
does that, and the answer is never.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.optimize import brentq
from scipy.special import roots_legendre

from cable_pipeline.hazards.models import Array, HazardModel

_AGES = np.geomspace(1e-9, 1e6, 1501)  # years
_NODES, _WEIGHTS = roots_legendre(4)
_LEAST_GAIN = 1e-6  # of the cost; an age that hardly any unit reaches is no advice
_STEPS = 600
_LIVES_TO_SETTLE = 20  # after so many median lives, failures come at a steady rate


@dataclass(frozen=True)
class AgeReplacement:
    age_years: float  # infinity is never
    cost_per_year: float  # levelized, for one position from new
    never_cost_per_year: float


def best_replacement_age(model: HazardModel, price: float, failure_cost: float, discount_rate: float) -> AgeReplacement:
    decay = np.log1p(discount_rate)

    def standing(age: Array) -> Array:
        return np.exp(-decay * age - model.cumulative(age))

    def in_service(start: Array, end: Array) -> Array:
        """The integral of `standing`, by Gauss and Legendre."""
        return (
            (end - start)
            * (standing(np.multiply.outer(end - start, (_NODES + 1) / 2) + start[..., None]) @ _WEIGHTS)
            / 2
        )

    def cost_and_excess(age: Array) -> tuple[Array, Array]:
        below = np.searchsorted(_AGES, age, "right") - 1
        years = so_far[below] + in_service(_AGES[below], age)
        failed = 1 - standing(age) - decay * years
        cost = (price * standing(age) + (price + failure_cost) * failed) / years
        return cost, failure_cost * (model.hazard(age) * years - failed) - price

    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        so_far = np.cumsum(np.nan_to_num(in_service(np.r_[0, _AGES[:-1]], _AGES)))
        costs, excess = cost_and_excess(_AGES)
        never, best = float(costs[np.isfinite(costs)][-1]), int(np.nanargmin(costs))
        low, high = max(best - 1, 0), min(best + 1, len(_AGES) - 1)
        if costs[best] > never * (1 - _LEAST_GAIN) or not excess[low] < 0 < excess[high]:
            return AgeReplacement(np.inf, never, never)
        age = brentq(
            lambda age: cost_and_excess(np.array([age]))[1][0], _AGES[low], _AGES[high], xtol=1e-300, rtol=1e-12
        )
        return AgeReplacement(age, float(cost_and_excess(np.array([age]))[0][0]), never)


def first_failures(model: HazardModel, ages: Array, counts: Array, times: Array) -> Array:
    """Of units that have these ages today, those that have failed by each time."""
    with np.errstate(over="ignore", invalid="ignore"):
        added = model.cumulative(ages + times[:, None]) - model.cumulative(ages)
    return np.where(times > 0, np.nan_to_num(-np.expm1(-added), nan=1.0) @ counts, 0)


def renewals(model: HazardModel, ages: Array, counts: Array, times: Array) -> Array:
    """Failures by each time, with those of the replacements. The renewal equation is solved by the trapezoid rule."""
    with np.errstate(over="ignore", invalid="ignore"):
        median = _AGES[min(np.sum(model.cumulative(_AGES) < np.log(2)), len(_AGES) - 1)]
        grid = np.linspace(0, min(times[-1], _LIVES_TO_SETTLE * median), _STEPS + 1)
        # A unit that is put in during a step has, on average, half of it left.
        lives = np.diff(-np.expm1(-model.cumulative(grid[:-1] + grid[1] / 2)), prepend=0)
    first = first_failures(model, ages, counts, grid)
    failures = solve_toeplitz((np.r_[1 - lives[0], -lives[1:]], np.zeros(_STEPS)), np.diff(first))
    later = np.interp(times, grid, np.r_[0, np.cumsum(failures)] - first)
    if times[-1] <= grid[-1]:
        return first_failures(model, ages, counts, times) + later
    steady = failures[-_STEPS // 10 :].mean() / grid[1]
    return (
        first_failures(model, ages, counts, np.minimum(times, grid[-1]))
        + later
        + steady * np.maximum(times - grid[-1], 0)
    )
