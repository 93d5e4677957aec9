"""The curve that forecasts and decisions use for each type.

By default it is the weighted average of the plausible models, each fitted to the adjusted records. Two have no weight:
the lognormal, whose hazard peaks and falls, and a Weibull that falls, since waiting does not make cable sounder.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from cable_pipeline.analysis.fits.adjusted_records import Adjusted
from cable_pipeline.analysis.fits.adjustment import is_modelled
from cable_pipeline.analysis.fits.borrowing import borrowed_fit
from cable_pipeline.analysis.fits.factors import Factor
from cable_pipeline.analysis.fits.forgotten import ForgottenCable
from cable_pipeline.analysis.fits.selection import has_enough, needs_level_only
from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.hazards.averaging import Averaged, Member, akaike_weights
from cable_pipeline.hazards.fit import Fit, NotEstimable
from cable_pipeline.hazards.likelihood import fit_likelihood
from cable_pipeline.hazards.models import Weibull
from cable_pipeline.settings.section import name_key

_LEAST_WEIGHT = 1e-3


@dataclass(frozen=True)
class DecisionCurve:
    fit: Fit
    basis: str  # average, chosen or borrowed; or else the status of the plain fit that is used as it is
    factors: Mapping[Factor, float] = field(default_factory=dict)
    weighed: tuple[Member, ...] = ()  # every model that was fitted to the adjusted records, even at no weight

    @property
    def is_adjusted(self) -> bool:
        return self.basis in ("average", "chosen", "borrowed")


def adjusted_curves(records: Mapping[str, TypeRecords], types: Mapping[str, Adjusted]) -> dict[str, DecisionCurve]:
    """For each type that is fitted or borrows. The others keep their plain fit."""
    curves = {name: curve for name, own in types.items() if is_modelled(own.records) and (curve := own_curve(own))}
    donors = {
        name_key(name): own.curve
        for name, own in types.items()
        if isinstance(own.curve, Weibull) and (name in curves or not is_modelled(own.records))
    }
    for name, own in types.items():
        if name not in curves and is_modelled(own.records) and (lenders := _lenders(records[name], donors)):
            fit = borrowed_fit(own.data, lenders, own.records.forgotten.kept_share)
            curves[name] = DecisionCurve(replace(fit, failures=own.failures), "borrowed")
    return curves


def plain_curve(records: TypeRecords, fit: Fit) -> DecisionCurve:
    factors = {factor: fit.factors[factor.name] for factor in records.factors if factor.name in fit.factors}
    return DecisionCurve(fit, fit.status, factors)


def _lenders(records: TypeRecords, donors: Mapping[str, Weibull]) -> list[Weibull]:
    """The type that the settings name comes first, then the design's prior, and only then all the other types."""
    choice, named = records.settings.hazard, donors.get(name_key(records.settings.hazard.borrow_shape_from or ""))
    for step in choice.fallback:
        if step == "borrowed_shape" and named:
            return [named]
        if step == "engineering_prior" and records.settings.engineering.insulation:
            return []
        if step == "constant_rate":
            break
    steps = [*choice.fallback, "constant_rate"]
    return list(donors.values()) if "borrowed_shape" in steps[: steps.index("constant_rate")] else []


def own_curve(own: Adjusted) -> DecisionCurve | None:
    choice = own.records.settings.hazard
    factors = {factor: float(np.exp(term.applied)) for factor, term in own.sizes.terms.items()}
    is_rich = has_enough(own.records, own.failures)
    can_fit_choice = is_rich or (needs_level_only(choice) and own.failures > 0)
    if choice.model and can_fit_choice and (chosen := _fit(choice.model, own, choice.fixed)):
        return DecisionCurve(chosen, "chosen", factors, (Member(1.0, chosen),))
    names = [name for name in dict.fromkeys(choice.models) if name != "lognormal"] or choice.models
    fits = [fit for name in names if is_rich and (fit := _fit(name, own, {}))]
    if not any(fit.status == "ok" for fit in fits):
        return None
    weighed = _weighed(fits, own)
    members = tuple(member for member in weighed if member.weight)
    average = Fit(Averaged(members), "likelihood", "ok", own.failures, np.nan)
    return DecisionCurve(average if len(members) > 1 else members[0].fit, "average", factors, weighed)


def _fit(model: str, own: Adjusted, fixed: Mapping[str, float]) -> Fit | None:
    try:
        fit = fit_likelihood(
            model, own.data, fixed=fixed, failure_free_period=own.records.settings.hazard.failure_free_period
        )
    except (NotEstimable, ArithmeticError, np.linalg.LinAlgError):
        return None
    is_finite = all(np.isfinite(ends).all() and max(ends) < 1e100 for ends in fit.bounds().values())
    return replace(fit, failures=own.failures) if fit.status in ("ok", "at_limit") and is_finite else None


def _weighed(fits: list[Fit], own: Adjusted) -> tuple[Member, ...]:
    """A falling Weibull stands for the best one that does not fall, which is the constant rate."""
    constant = next((fit for fit in fits if fit.model.name == "exponential"), None)
    stand_ins = [constant if constant and isinstance(f.model, Weibull) and f.model.shape < 1 else f for f in fits]
    weights = akaike_weights(
        [fit.log_likelihood for fit in stand_ins], [fit.estimated for fit in fits], own.failures, own.shared_dispersion
    )
    totals = np.array([weights[[stand_in is fit for stand_in in stand_ins]].sum() for fit in fits])
    totals[totals < _LEAST_WEIGHT] = 0
    return tuple(Member(float(weight), fit) for weight, fit in zip(totals / totals.sum(), fits, strict=True))


def without_forgetting(own: Adjusted) -> DecisionCurve | None:
    """The curve that the same records give if the cable that is left is taken for all there was."""
    records = replace(own.records, forgotten=ForgottenCable())
    return own_curve(replace(own, sizes=replace(own.sizes, records=records)))
