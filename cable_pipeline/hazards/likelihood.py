"""Maximum likelihood for any hazard model on any life data (the likelihood is stated in life_data.py).

The search runs in logarithms. Where a family is closed under scaling, its level is replaced by the number of failures
that the model expects, which is independent of the other parameters. An onset or a failure-free period is profiled.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from cable_pipeline.hazards import weibull_profile
from cable_pipeline.hazards.covariance import observed_information, sandwich, score_information
from cable_pipeline.hazards.fit import Fit, NotEstimable
from cable_pipeline.hazards.life_data import AgeGrid, LifeData
from cable_pipeline.hazards.models import MODELS, Array, Exponential, HazardModel, Weibull
from cable_pipeline.hazards.newton import Minimum, minimize

_CORNERS_TRIED = 10
_FACTOR_LIMIT = np.log(1000)


def fit_likelihood(
    model: str, data: LifeData, *, fixed: Mapping[str, float] | None = None, failure_free_period: bool = False
) -> Fit:
    """Fit the named model, holding the `fixed` parameters. Bounds allow for failures that cluster on weak segments."""
    family = MODELS[model]
    held = dict(fixed or {})
    if unknown := set(held) - set(family.search(1.0)):
        raise ValueError(f"{model} has no parameter {sorted(unknown)[0]}; it has {', '.join(family.search(1.0))}")
    if data.failures <= 0 or data.exposure <= 0:
        raise NotEstimable("a likelihood fit needs at least one failure and some exposure")
    if family is Weibull and not failure_free_period:
        held.setdefault("location", 0.0)
    with np.errstate(all="ignore"):  # a trial point may overflow; it then loses to every finite one
        if family is Weibull and held == {"location": 0} and (solved := weibull_profile.solve(data)):
            fit, information = solved
        else:
            fit = _search(family, data, held)
            information = (
                score_information(fit, data)
                if data.frailty or (family.corner and getattr(fit.model, family.corner) > 0)
                else observed_information(fit, lambda m, factors: log_likelihood(m, data, factors))
            )
        return replace(fit, covariance=sandwich(fit, data, information))


def log_likelihood(model: HazardModel, data: LifeData, log_factors: Array | None = None) -> float:
    """The log-likelihood of a model; minus infinity if it rules out a failure that happened."""
    if log_factors is None:
        log_factors = np.zeros(data.design.shape[1])
    with np.errstate(all="ignore"):
        return _evaluate(model, data, data.grid, log_factors, None)[0]


def _evaluate(
    model: HazardModel, data: LifeData, grid: AgeGrid, log_factors: Array, expected: float | None
) -> tuple[float, float]:
    """The log-likelihood, with the hazard first scaled to expect this many failures if given, and that scale."""
    log_weights = data.design @ log_factors
    weights = np.exp(log_weights)
    by_pattern, exact, in_pools = grid.sums(model)
    exposed = weights @ by_pattern
    within = units = None
    if len(spell := data.interval_spell):
        within = (model.cumulative(data.interval_upper) - model.cumulative(data.exit[spell])) * weights[
            data.pattern[spell]
        ]
        units = data.length[spell]
    scale = 1.0 if expected is None else expected / (exposed + (0 if within is None else units @ within / 2))
    value = exact + grid.exact_by_pattern @ (log_weights + np.log(scale)) - scale * exposed
    if len(data.pooled.counts):
        value += data.pooled.counts @ np.log(scale * weights @ in_pools)
    if within is not None:
        value += units @ np.log(-np.expm1(-scale * within))
    if data.frailty:
        value += data.frailty.gain(model, scale)
    return (float(value) if math.isfinite(value) else -np.inf), float(scale)


@dataclass(frozen=True)
class _Space:
    """The smooth part of a search: log parameters, log factors, and the log of expected over observed failures."""

    template: HazardModel
    names: tuple[str, ...]
    data: LifeData
    level_is_free: bool

    def evaluate(self, point: Array, grid: AgeGrid) -> tuple[float, HazardModel, Array, float]:
        size, factors = len(self.names), self.data.design.shape[1]
        model = replace(self.template, **dict(zip(self.names, np.exp(point[:size]).tolist(), strict=True)))
        expected = (
            self.data.failures * (math.exp(point[-1]) if len(point) > size + factors else 1)
            if self.level_is_free
            else None
        )
        value, scale = _evaluate(model, self.data, grid, point[size : size + factors], expected)
        return value, model, point[size : size + factors], scale

    def maximize(self, grid: AgeGrid, start: Array | None = None, tolerance: float = 1e-9) -> Minimum:
        search = self.template.search(self.data.oldest)
        ranges = [np.log(search[name]) for name in self.names]
        ranges += [np.array([-_FACTOR_LIMIT, 0, _FACTOR_LIMIT])] * self.data.design.shape[1]
        if self.level_is_free and len(self.data.interval_spell):  # otherwise expected equals observed at the optimum
            ranges.append(np.array([-10, 0, 10]))
        elif self.level_is_free and self.data.frailty:
            ranges.append(np.array([-2, 0, 3]))
        lower, default, upper = np.array(ranges).reshape(-1, 3).T
        start = default if start is None else start
        return minimize(lambda point: -self.evaluate(point, grid)[0], start, lower, upper, tolerance)

    def at(self, corner: str, value: float) -> "_Space":
        return replace(self, template=replace(self.template, **{corner: value}))


def _search(family: type[HazardModel], data: LifeData, held: dict[str, float]) -> Fit:
    search = family.search(data.oldest)
    estimated = [name for name in search if name not in held]
    template = family(**{name: held.get(name, start) for name, (_, start, _) in search.items()})
    smooth = tuple(name for name in estimated if name not in (family.level, family.corner))
    space = _Space(template, smooth, data, family.level in estimated)
    coarse = data.grid.coarsened()
    limited: dict[str, tuple[float, float]] = {}
    if family.corner in estimated:
        assert family.corner
        span = _corner_range(family, data)
        corner, start = _profile(space, family.corner, span, data.grid if family is Weibull else coarse)
        space = space.at(family.corner, corner)
        if corner <= span[0] or corner >= span[1]:
            limited[family.corner] = span
    else:
        start = space.maximize(coarse, tolerance=1e-4).point
    best = space.maximize(data.grid, start)
    value, model, log_factors, scale = space.evaluate(best.point, data.grid)
    if not np.isfinite(value):
        raise NotEstimable("the fixed parameters rule out a failure that happened")
    limited |= {name: search[name][::2] for name, stopped in zip(smooth, best.at_bound, strict=False) if stopped}
    # An onset at age 0, or no failure-free period, is an ordinary member of its family.
    stopped = any(name != family.corner or getattr(model, name) > 0 for name in limited)
    return Fit(
        model.scaled(scale) if space.level_is_free else model,
        "likelihood",
        "not_converged" if not best.converged else "at_limit" if stopped else "ok",
        data.failures,
        value,
        free=tuple(name for name in estimated if name not in limited),
        factors=dict(zip(data.factor_names, np.exp(log_factors).tolist(), strict=True)),
        at_limit=tuple(limited),
        known_bounds=limited,
    )


def _corner_range(family: type[HazardModel], data: LifeData) -> tuple[float, float]:
    ages, counts = data.failure_ages(Exponential(1.0))
    if family is Weibull:
        return 0.0, 0.98 * float(ages[counts > 0].min())
    # A burnout drawn through a handful of the oldest failures would be noise.
    order = np.argsort(ages)
    beyond = data.failures - np.cumsum(counts[order])
    latest = float(ages[order][np.argmax(beyond < max(5, 0.1 * data.failures))])
    return min(float(data.entry.min()), latest), latest


def _profile(space: _Space, corner: str, span: tuple[float, float], grid: AgeGrid) -> tuple[float, Array]:
    """The best value of the corner, and the smooth parameters that go with it."""
    tried: dict[float, Minimum] = {}

    def loss(value: float) -> float:
        nearest = tried[min(tried, key=lambda other: abs(other - value))] if tried else None
        start = nearest.point if nearest and not nearest.at_bound.any() else None
        tried[value] = space.at(corner, value).maximize(grid, start, tolerance=0.02)
        return tried[value].value

    candidates = np.linspace(*span, _CORNERS_TRIED)
    best = int(np.argmin([loss(value) for value in candidates.tolist()]))
    around = candidates[max(best - 1, 0)], candidates[min(best + 1, _CORNERS_TRIED - 1)]
    if around[1] > around[0]:
        minimize_scalar(loss, bounds=around, method="bounded", options={"xatol": (span[1] - span[0]) / 300})
    value = min(tried, key=lambda other: tried[other].value)
    return float(value), tried[value].point
