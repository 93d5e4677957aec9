"""What a reader should know of the fits."""

from collections.abc import Iterator

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.fits.factors import VINTAGE
from cable_pipeline.analysis.fits.fit_tables import rates_at_ends
from cable_pipeline.analysis.fits.model import Model
from cable_pipeline.analysis.fits.selection import FALLBACKS

_WORTH_NAMING = 0.5  # support


def doubts(model: Model) -> Iterator[Finding]:
    yield from _thin_types(model)
    yield from _failed_choices(model)
    yield from _falling_fits(model)
    yield from _register_columns(model)


def _thin_types(model: Model) -> Iterator[Finding]:
    bases = {name: own.selected.status for name, own in model.plain.items() if own.selected}
    bases |= {name: own.curve.basis for name, own in model.hazards.items()}
    if unfitted := [name for name in model.plain if name not in bases]:
        message = f"No hazard for {listed(unfitted)}: it needs outages, yearly failures, a stated hazard or a design."
        yield Finding("types_are_fitted", message)
    if thin := [
        f"{name} ({basis.replace('_', ' ')})" for name, basis in bases.items() if basis in (*FALLBACKS, "borrowed")
    ]:
        message = (
            f"These types have too few failures for a fit of their own, and use a fallback: {listed(thin)}. "
            "Where one is a like type under another name, list it in that type's `aliases`; or state its hazard."
        )
        yield Finding("types_are_fitted", message)


def _failed_choices(model: Model) -> Iterator[Finding]:
    for name, fits in model.plain.items():
        choice, fit = model.registered[name].settings.hazard, fits.selected
        if fit and fit.status == "at_limit":
            limits = " and ".join(fit.at_limit) or "doubling time"
            message = f"Type {name}: the fit stopped at the limit of its {limits}. Try another hazard.model for it."
            yield Finding("types_are_fitted", message)
        elif fit and fit.status == "ok" and (fit.method != choice.method or choice.model not in (None, fit.model.name)):
            message = (
                f"Type {name}: the chosen fit failed (see results.hazard_fits), so {fit.model.name} by likelihood "
                "is used. Choose another hazard.model or hazard.method for it."
            )
            yield Finding("types_are_fitted", message)


def _falling_fits(model: Model) -> Iterator[Finding]:
    for name, fits in model.plain.items():
        if not (fits.selected and fits.selected.status == "ok"):
            continue
        _, (early, late) = rates_at_ends(model.registered[name], fits.selected)
        if late >= 0.9 * early:
            continue
        own = model.hazards.get(name)
        cause = "Its older cable may have been better made, or its worst replaced before the records began."
        if own and own.records.forgotten.kept_share < 0.95:
            cause = "The worst of it has been replaced and has left the register (survivor bias), which is one cause."
        use = (
            " Decisions use a hazard that does not fall, with a factor for each decade of laying that differs."
            if own and own.curve.basis == "average"
            else ""
        )
        remedy = "Do not quote the plain fit, and add any retired cable to the register."
        message = f"Type {name}: the hazard of the plain fit falls with age. {cause}{use} {remedy}"
        yield Finding("hazards_do_not_fall", message)


def _register_columns(model: Model) -> Iterator[Finding]:
    candidates, types = model.adjustment.candidates, model.adjustment.types
    for column in sorted({column for own in candidates.values() for column in own.suspect_columns}):
        is_named = any(column in types[name].records.settings.hazard.factors for name in candidates)
        outcome = (
            "Take it out of hazard.factors: it flatters the fit and the backtest." if is_named else "It is not used."
        )
        yield Finding(
            "factors_precede_failures",
            f'The register\'s column "{column}" seems to have been filled in from the failures. {outcome}',
            "warning" if is_named else "note",
        )
    used = {
        factor.column
        for name, own in candidates.items()
        for factor in own.offered
        if factor.column != VINTAGE
        and factor in types[name].sizes.terms
        and types[name].sizes.terms[factor].support > _WORTH_NAMING
    }
    if used:
        message = (
            f"The failures support these columns of the register as factors: {listed(sorted(used))}. If one is "
            "filled in or changed because of failures, list it in hazard.not_factors."
        )
        yield Finding("factors_precede_failures", message, "note")
