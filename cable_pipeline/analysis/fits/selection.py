"""The plain fits: every model on each type's records as they stand, one selected, and fallbacks for thin records."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cable_pipeline.analysis.fits.catalog import design_mechanisms
from cable_pipeline.analysis.fits.each_type import for_each_type
from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.hazards.completion import fit_expectation_maximization, fit_naive
from cable_pipeline.hazards.fit import Fit, NotEstimable
from cable_pipeline.hazards.life_data import LifeData, Pooled
from cable_pipeline.hazards.likelihood import fit_likelihood, log_likelihood
from cable_pipeline.hazards.mechanisms import MechanismHazard, update_prior
from cable_pipeline.hazards.models import MODELS, Exponential, HazardModel, Weibull
from cable_pipeline.hazards.regression import fit_least_squares, fit_rank_regression
from cable_pipeline.hazards.statistics import no_failure_bound, poisson_bounds
from cable_pipeline.settings.models import Hazard
from cable_pipeline.settings.section import name_key

FALLBACKS = ("borrowed_shape", "engineering_prior", "constant_rate", "no_failures")
_SUITS = {
    "likelihood": tuple(MODELS),
    "least_squares": ("weibull", "piecewise_linear"),
    "rank_regression": ("weibull",),
    "expectation_maximization": ("weibull",),
    "naive": ("weibull",),
}
NetworkRate = Callable[[], float | None]  # which takes every type's records, and is seldom needed


@dataclass
class TypeFits:
    fits: list[Fit] = field(default_factory=list)
    failed: list[tuple[str, str, str]] = field(default_factory=list)  # model, method, why
    selected: Fit | None = None

    def find(self, model: str, method: str = "likelihood") -> Fit | None:
        return next((fit for fit in self.fits if (fit.model.name, fit.method) == (model, method)), None)


def fit_types(records: Mapping[str, TypeRecords], folder: Path, network: NetworkRate) -> dict[str, TypeFits]:
    """Those with enough records go first, so that the others can borrow from them."""
    results = for_each_type(lambda name: _fit_type(records[name]), records)
    shapes = {
        name_key(name): fit
        for name, fits in results.items()
        if (fit := fits.find("weibull")) and fit.status in ("ok", "stated")
    }
    for name, fits in results.items():
        if fits.selected is None and (fit := _fallback(records[name], shapes, network, folder)):
            same = (fit.model.name, fit.method)
            fits.fits = [other for other in fits.fits if (other.model.name, other.method) != same] + [fit]
            fits.failed = [entry for entry in fits.failed if entry[:2] != same]
            fits.selected = fit
    return results


def network_rate(records: Iterable[TypeRecords]) -> float | None:
    types = [own for own in records if own.unit == "km"]
    exposure = sum(own.km_years.sum() if len(own.spells) else own.data.exposure for own in types)
    failures = sum(own.failures["failures"].sum() if len(own.spells) else own.data.failures for own in types)
    return float((failures or np.log(2)) / exposure) if exposure else None


def _fit_type(records: TypeRecords) -> TypeFits:
    choice, data, result = records.settings.hazard, records.data, TypeFits()
    free = free_parameters(choice, records.name)
    enough = has_enough(records, data.failures)
    if model := stated_model(records):
        result.selected = Fit(
            model, "stated", "stated", data.failures, log_likelihood(model, data) if data.exposure else np.nan
        )
        result.fits.append(result.selected)
    level_only = needs_level_only(choice) and data.failures > 0
    models = dict.fromkeys([*choice.models, *filter(None, [choice.model])])
    for method in dict.fromkeys([*choice.methods, choice.method, "likelihood"]):
        for name in (name for name in models if name in _SUITS[method]):
            if enough or (level_only and (name, method) == (choice.model, "likelihood")):
                fixed = choice.fixed if name == choice.model and free else {}
                try:
                    result.fits.append(_estimate(name, method, records, fixed))
                except (NotEstimable, ArithmeticError, np.linalg.LinAlgError) as error:
                    result.failed.append((name, method, str(error)))
    if result.selected is None:
        usable = ("ok", "at_limit") if choice.model or len(models) == 1 else ("ok",)
        asked = [
            f
            for f in result.fits
            if f.method == choice.method and choice.model in (None, f.model.name) and f.status in usable
        ]
        sound = asked or [fit for fit in result.fits if fit.method == "likelihood" and fit.status == "ok"]
        result.selected = min(
            sound, key=lambda fit: fit.aic if fit.squared_error is None else fit.squared_error, default=None
        )
    return result


def has_enough(records: TypeRecords, failures: float) -> bool:
    return failures >= (records.settings.hazard.min_failures or (15 if records.unit == "km" else 5)) - 1e-6


def stated_model(records: TypeRecords) -> HazardModel | None:
    choice = records.settings.hazard
    return MODELS[choice.model](**choice.fixed) if choice.model and not free_parameters(choice, records.name) else None


def needs_level_only(choice: Hazard) -> bool:
    """With only its level left to find, the chosen model needs a single failure."""
    return bool(choice.model and choice.fixed and free_parameters(choice, "") == {MODELS[choice.model].level})


def free_parameters(choice: Hazard, cable_type: str) -> set[str]:
    if choice.model is None:
        return set()
    place, names = f'cable.toml, hazard of the type "{cable_type}"', MODELS[choice.model].search(1.0)
    if choice.model not in _SUITS[choice.method]:
        raise InputError(
            f"{place}: {choice.method} does not fit {choice.model}. Choose {' or '.join(_SUITS[choice.method])}."
        )
    for name, value in choice.fixed.items():
        if name not in names:
            raise InputError(f'{place}: {choice.model} has no parameter "{name}" to fix. {suggestion(name, names)}')
        if value <= 0 and name != MODELS[choice.model].corner:
            raise InputError(f"{place}: {name} is fixed at 0. Give it a value above 0.")
    return set(names) - set(choice.fixed) - (set() if choice.failure_free_period else {"location"})


def _estimate(model: str, method: str, records: TypeRecords, fixed: dict[str, float]) -> Fit:
    choice, data = records.settings.hazard, records.data
    if method == "likelihood":
        fit = fit_likelihood(model, data, fixed=fixed, failure_free_period=choice.failure_free_period)
    elif method == "least_squares":
        fit = fit_least_squares(model, *_observed_rates(records), onsets=choice.onsets, fixed=fixed)
        fit = replace(fit, failures=data.failures, log_likelihood=log_likelihood(fit.model, data))
    elif method == "rank_regression":
        fit = fit_rank_regression(data, fixed=fixed, failure_free_period=choice.failure_free_period)
    elif fixed:
        raise NotEstimable(f"{method} cannot hold a parameter")
    else:
        fit = fit_naive(data) if method == "naive" else fit_expectation_maximization(data)
    if not all(np.isfinite(ends).all() and ends[0] < 1e100 for ends in fit.bounds().values()):
        raise NotEstimable("its parameters run out of range")
    return fit


def age_step(oldest: float) -> float:
    """A year, or a power of ten that suits ages in another unit."""
    return 1.0 if 5 <= oldest <= 300 or oldest <= 0 else 10.0 ** np.floor(np.log10(oldest / 10))


def _observed_rates(records: TypeRecords) -> tuple[np.ndarray, np.ndarray]:
    """One point for each row of `rates`, or else for each year of age that the data cover."""
    if len(records.rates):
        return records.rates["age"].to_numpy(float), (records.rates["failures"] / records.rates["length_km"]).to_numpy()
    data = records.data
    unplaced = data.pooled.counts.sum() / data.failures
    if unplaced > 0.5:
        raise NotEstimable("least squares needs the age of most failures")
    step = age_step(data.oldest)
    edges = np.arange(0, data.oldest + step, step)
    ages, counts = replace(data, pooled=Pooled()).failure_ages(Exponential(1.0))
    counts = counts / (1 - unplaced)
    exposure, (first, last) = data.exposure_by_age(edges), data.covered_ages()
    covered = (exposure > 1e-9 * data.exposure) & (edges[1:] > first) & (edges[:-1] < last)
    return (edges[:-1] + step / 2)[covered], np.histogram(ages, edges, weights=counts)[0][covered] / exposure[covered]


def _fallback(records: TypeRecords, shapes: Mapping[str, Fit], network: NetworkRate, folder: Path) -> Fit | None:
    choice, design, data = records.settings.hazard, records.settings.engineering, records.data.without_factors()
    for step in choice.fallback:
        donor = shapes.get(name_key(choice.borrow_shape_from or ""))
        if step == "borrowed_shape" and donor and data.failures and data.exposure:
            assert isinstance(donor.model, Weibull)
            return replace(fit_likelihood("weibull", data, fixed={"shape": donor.model.shape}), status="borrowed_shape")
        if step == "engineering_prior" and design.insulation and records.unit == "km":
            prior = MechanismHazard.of(design_mechanisms(design, folder, records.name), design.stressors)
            return update_prior(prior, data, design.prior_failures, choice.confidence)
        if step == "constant_rate":
            break
    return _constant_rate(data, choice.confidence, network() if records.unit == "km" else None)


def _constant_rate(data: LifeData, confidence: float, network_rate: float | None) -> Fit | None:
    """Failures over exposure. With none, the bound at 50%, or the whole network's rate if that is lower."""
    if data.failures and data.exposure:
        fit = fit_likelihood("exponential", data)
        _, lower, upper = fit.bounds(confidence)["rate"]
        exact = [float(bound[0]) / data.exposure for bound in poisson_bounds(np.array([data.failures]), confidence)]
        return replace(fit, status="constant_rate", known_bounds={"rate": (min(lower, exact[0]), max(upper, exact[1]))})
    rates = [rate for rate in (network_rate, data.exposure and no_failure_bound(data.exposure, 0.5)) if rate]
    if not rates:
        return None
    model = Exponential(min(rates))
    upper = max(no_failure_bound(data.exposure, confidence), model.rate) if data.exposure else model.rate * 10
    status = "constant_rate" if data.failures else "no_failures"
    return Fit(
        model,
        "likelihood",
        status,
        data.failures,
        -model.rate * data.exposure,
        ("rate",),
        np.array([[np.log(2)]]),
        known_bounds={"rate": (0.0, upper)},
    )
