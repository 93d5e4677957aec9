"""The two regression estimators: least squares on observed rates (EPRI 2005) and rank regression (EPRI 2009)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from cable_pipeline.hazards.covariance import score_information
from cable_pipeline.hazards.fit import Fit, NotEstimable, inverse, slopes
from cable_pipeline.hazards.life_data import LifeData
from cable_pipeline.hazards.likelihood import log_likelihood
from cable_pipeline.hazards.models import Array, HazardModel, PiecewiseLinear, Weibull


def fit_least_squares(
    model: str,
    ages: ArrayLike,
    rates: ArrayLike,
    *,
    onsets: Sequence[float] | None = None,
    fixed: Mapping[str, float] | None = None,
) -> Fit:
    """Fit "piecewise_linear" or "weibull" to rates observed at these ages, each point with the same weight.

    Piecewise linear: the steady rate is the mean up to the onset, the slope is fitted through that corner, and the
    onset with the least squared error wins. Weibull: log rate is regressed on log age, where the rate is above zero.
    The fit has no log-likelihood, since it has seen no failures.
    """
    age, rate, held = np.asarray(ages, float), np.asarray(rates, float), dict(fixed or {})
    if len(np.unique(age[rate > 0])) < 2:
        raise NotEstimable("least squares needs failures at two ages or more")
    fitted: HazardModel
    if model == "piecewise_linear":
        tried = [held["onset"]] if "onset" in held else onsets or np.arange(np.ceil(age.min()), age.max())[:1000]
        lines = [line for onset in tried if (line := _corner_line(age, rate, float(onset), held))]
        if not lines:
            raise NotEstimable("no onset has failures before it and ages after it")
        fitted = min(lines, key=lambda line: float(np.sum((line.hazard(age) - rate) ** 2)))
        x, y, response = age, rate, lambda m, at: m.hazard(at)
    elif model == "weibull":
        used = (rate > 0) & (age > held.get("location", 0))
        x, y, response = age[used], np.log(rate[used]), lambda m, at: np.log(m.hazard(at))
        fitted = _log_line(x, y, held)
    else:
        raise NotEstimable("least squares fits the Weibull and piecewise linear models")
    free = tuple(name for name, value in fitted.parameters.items() if name not in held and value > 0)
    jacobian = slopes(fitted, free, lambda m: response(m, x))
    spread = np.abs(jacobian).max(initial=0) or 1.0
    bread = inverse(jacobian @ jacobian.T / spread**2) / spread**2
    meat = jacobian * (y - response(fitted, x)) ** 2 @ jacobian.T * len(x) / max(len(x) - len(free), 1)
    flat = isinstance(fitted, PiecewiseLinear) and fitted.doubling >= _flattest(age)
    return Fit(
        fitted,
        "least_squares",
        "at_limit" if flat else "ok",
        0.0,
        np.nan,
        free,
        bread @ meat @ bread,
        squared_error=float(np.sum((fitted.hazard(age) - rate) ** 2)),
    )


def _flattest(age: Array) -> float:
    return PiecewiseLinear.search(float(age.max()))["doubling"][2]


def _corner_line(age: Array, rate: Array, onset: float, held: dict[str, float]) -> PiecewiseLinear | None:
    beyond = np.maximum(age - onset, 0)
    if beyond.all() or not beyond.any():
        return None
    steady = held.get("steady_rate", float(rate[beyond == 0].mean()))
    if steady <= 0:
        return None
    slope = max(float(beyond @ (rate - steady) / (beyond @ beyond)), 0.0)
    return PiecewiseLinear(
        steady, onset, held.get("doubling", min(steady / slope if slope else np.inf, _flattest(age)))
    )


def _log_line(age: Array, log_rate: Array, held: dict[str, float]) -> Weibull:
    if "scale" in held:
        raise NotEstimable("least squares cannot hold a Weibull's scale")
    location = held.get("location", 0.0)
    log_age = np.log(age - location)
    shape = held.get("shape") or 1 + float(np.polyfit(log_age, log_rate, 1)[0])
    if not 0.1 <= shape <= 40:
        raise NotEstimable(f"the rates give a Weibull shape of {shape:.2g}, which is no usable hazard")
    intercept = np.mean(log_rate - (shape - 1) * log_age)
    return Weibull(shape, float(np.exp((np.log(shape) - intercept) / shape)), location)


def fit_rank_regression(
    data: LifeData, *, fixed: Mapping[str, float] | None = None, failure_free_period: bool = False
) -> Fit:
    """Regress ln(-ln(1 - F)) on ln(t - location), with Benard's median ranks adjusted for suspensions.

    The location is the one with the best r squared. With the shape fixed at 1, -ln(1 - F) is regressed on t.
    """
    held = dict(fixed or {})
    age, cumulative = _plotting_positions(data)
    shape, location = held.get("shape"), held.get("location")
    if "scale" in held:
        raise NotEstimable("rank regression cannot hold a Weibull's scale")
    searched = location is None and failure_free_period
    if len(np.unique(age)) < 1 + (shape is None) + searched:
        raise NotEstimable("rank regression needs a failure age for each parameter")

    def line(start: float) -> tuple[Weibull, float]:
        elapsed = age - start
        if shape == 1:
            rate = float(elapsed @ cumulative / (elapsed @ elapsed))
            model, y, fitted = Weibull(1.0, 1 / rate, start), cumulative, rate * elapsed
        else:
            x, y = np.log(elapsed), np.log(cumulative)
            slope = shape or float(np.polyfit(x, y, 1)[0])
            model = Weibull(slope, float(np.exp(x.mean() - y.mean() / slope)), start)
            fitted = y.mean() + slope * (x - x.mean())
        return model, float(1 - np.sum((y - fitted) ** 2) / max(np.sum((y - y.mean()) ** 2), 1e-300))

    if searched:
        best = minimize_scalar(
            lambda start: -line(start)[1], bounds=(0, age[0] * 0.9999), options={"xatol": 1e-9 * age[0]}
        )
        location = float(best.x) if -best.fun > line(0.0)[1] else 0.0
    if (location or 0) >= age[0]:
        raise NotEstimable("a failure lies within the failure-free period")
    model, r_squared = line(location or 0.0)
    fit = Fit(
        model,
        "rank_regression",
        "ok",
        data.failures,
        log_likelihood(model, data),
        free=("scale",) if shape else ("shape", "scale"),
        r_squared=r_squared,
        at_limit=("location",) if searched else (),
        known_bounds={"location": (0.0, float(age[0]))} if searched else {},
    )
    return replace(fit, covariance=inverse(score_information(fit, data)))


def _plotting_positions(data: LifeData) -> tuple[Array, Array]:
    """The age of each failure, and -ln(1 - F) there."""
    if data.repairable or data.entry.any() or len(data.interval_spell) or (data.failure_count % 1).any():
        raise NotEstimable("rank regression needs whole units watched from new, with exact failure ages")
    failed = np.zeros(len(data.exit), bool)
    failed[data.failure_spell] = True
    age = data.exit.copy()
    age[data.failure_spell] = data.failure_age
    order = np.lexsort((~failed, age))  # at a tie the failure comes first
    units = data.length.sum()
    remaining = (units - np.cumsum(data.length[order]) + data.length[order])[failed[order]]
    counts = data.length[order][failed[order]].astype(int)
    reverse_rank = np.repeat(remaining, counts) - (
        np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    )
    rank = (units + 1) * (1 - np.cumprod(reverse_rank / (reverse_rank + 1)))
    return np.repeat(age[order][failed[order]], counts), -np.log1p(-(rank - 0.3) / (units + 0.4))
