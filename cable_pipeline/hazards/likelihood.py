"""Maximum likelihood for any hazard model on any life data (the likelihood is stated in life_data.py).

The search runs in logarithms. Where a family is closed under scaling, its level is replaced by the number of failures
that the model expects, which is independent of the other parameters. An onset or a failure-free period is profiled.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from cable_pipeline.hazards import weibull_profile
from cable_pipeline.hazards.covariance import sandwich, score_information
from cable_pipeline.hazards.fit import Fit, NotEstimable
from cable_pipeline.hazards.life_data import AgeGrid, LifeData
from cable_pipeline.hazards.models import MODELS, Array, Exponential, HazardModel, Weibull
from cable_pipeline.hazards.newton import Minimum, around, differences, minimize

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
                else observed_information(fit, data)
            )
        return replace(fit, covariance=sandwich(fit, data, information))


def log_likelihood(model: HazardModel, data: LifeData) -> float:
    """The log-likelihood of a model, without factors; minus infinity if it rules out a failure that happened."""
    with np.errstate(all="ignore"):
        return -_Space(model, (), data, False).loss(np.zeros((1, data.design.shape[1])), data.grid).item()


def observed_information(fit: Fit, data: LifeData) -> Array:
    """The curvature of the log-likelihood in the log parameters and log factors."""
    point = np.log([*(getattr(fit.model, name) for name in fit.free), *fit.factors.values()])
    with np.errstate(all="ignore"):
        return differences(_Space(fit.model, fit.free, data, False).loss(around(point), data.grid), len(point))[1]


@dataclass(frozen=True)
class _Space:
    """The smooth part of a search: log parameters, log factors, and the log of expected over observed failures."""

    template: HazardModel
    names: tuple[str, ...]
    data: LifeData
    level_is_free: bool

    def loss(self, points: Array, grid: AgeGrid) -> Array:
        return -self.evaluate(points, grid)[0]

    def evaluate(self, points: Array, grid: AgeGrid) -> tuple[Array, Array]:
        """By point: the log-likelihood, and the scale that makes the hazard expect the point's number of failures."""
        data, size, factors = self.data, len(self.names), self.data.design.shape[1]
        models, which = self._models(points[:, :size])
        log_weights = points[:, size : size + factors] @ data.design.T
        weights = np.exp(log_weights)
        by_pattern, exact, in_pools = grid.sums(models)
        exposed = in_full = (weights * by_pattern[which]).sum(axis=1)
        if len(spell := data.interval_spell):
            within = np.atleast_2d(models.cumulative(data.interval_upper) - models.cumulative(data.exit[spell]))
            within = within[which] * weights[:, data.pattern[spell]]
            in_full = exposed + within @ data.length[spell] / 2
        scale = np.ones(len(points))
        if self.level_is_free:
            scale = data.failures / in_full * (np.exp(points[:, -1]) if points.shape[1] > size + factors else 1)
        column = scale[:, None]
        value = exact[which] + (log_weights + np.log(column)) @ grid.exact_by_pattern - scale * exposed
        if len(data.pooled.counts):
            by_pool = [own @ in_pools[model] for own, model in zip(column * weights, which.tolist(), strict=True)]
            value += np.log(by_pool) @ data.pooled.counts
        if len(spell):
            value += np.log(-np.expm1(-column * within)) @ data.length[spell]
        if term := grid.frailty:
            value += term.under(models, which, column).gain(term.shape) @ term.tallies.count
        return np.where(np.isfinite(value), value, -np.inf), scale

    def _models(self, log_parameters: Array) -> tuple[HazardModel, Array]:
        """The distinct models as one, and each point's place among them. Many differ only in factors or level."""
        places: dict[tuple[float, ...], int] = {}
        which = [places.setdefault(tuple(row), len(places)) for row in log_parameters.tolist()]
        return self.model_at(np.exp(list(places)).T[..., None]), np.array(which)

    def model_at(self, parameters: Iterable[Any]) -> HazardModel:
        return replace(self.template, **dict(zip(self.names, parameters, strict=True)))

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
        return minimize(partial(self.loss, grid=grid), start, lower, upper, tolerance)

    def at(self, corner: str, value: float) -> "_Space":
        return replace(self, template=replace(self.template, **{corner: value}))


def _search(family: type[HazardModel], data: LifeData, held: dict[str, float]) -> Fit:
    search = family.search(data.oldest)
    estimated = [name for name in search if name not in held]
    template = family(**{name: held.get(name, start) for name, (_, start, _) in search.items()})
    smooth = tuple(name for name in estimated if name not in (family.level, family.corner))
    space = _Space(template, smooth, data, family.level in estimated)
    limited: dict[str, tuple[float, float]] = {}
    if family.corner in estimated:
        assert family.corner
        span = _corner_range(family, data)
        grids = (data.grid, data.grid) if family is Weibull else (data.rough_grid, data.grid.coarsened)
        corner, start = _profile(space, family.corner, span, *grids)
        space = space.at(family.corner, corner)
        if corner <= span[0] or corner >= span[1]:
            limited[family.corner] = span
    else:
        start = space.maximize(data.rough_grid, tolerance=1e-4).point
    best = space.maximize(data.grid, start)
    value, scale = (own.item() for own in space.evaluate(best.point[None], data.grid))
    found = np.exp(best.point).tolist()
    model, factors = space.model_at(found[: len(smooth)]), found[len(smooth) :]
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
        factors=dict(zip(data.factor_names, factors, strict=False)),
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


def _profile(
    space: _Space, corner: str, span: tuple[float, float], rough: AgeGrid, fine: AgeGrid
) -> tuple[float, Array]:
    """The best value of the corner, and the smooth parameters that go with it. The rough grid finds its whereabouts."""
    starts: dict[float, Minimum] = {}

    def loss(value: float, grid: AgeGrid, tried: dict[float, Minimum]) -> float:
        nearest = starts[min(starts, key=lambda other: abs(other - value))] if starts else None
        start = nearest.point if nearest and not nearest.at_bound.any() else None
        starts[value] = tried[value] = space.at(corner, value).maximize(grid, start, tolerance=0.02)
        return tried[value].value

    candidates, tried = np.linspace(*span, _CORNERS_TRIED).tolist(), dict[float, Minimum]()
    best = int(np.argmin([loss(value, rough, {}) for value in candidates]))
    loss(candidates[best], fine, tried)
    near = candidates[max(best - 1, 0)], candidates[min(best + 1, _CORNERS_TRIED - 1)]
    if near[1] > near[0]:
        options = {"xatol": (span[1] - span[0]) / 300}
        minimize_scalar(loss, bounds=near, args=(fine, tried), method="bounded", options=options)
    value = min(tried, key=lambda other: tried[other].value)
    return float(value), tried[value].point
