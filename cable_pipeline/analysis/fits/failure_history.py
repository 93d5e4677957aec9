"""What the failures on record say of single segments: through each one's own frailty, and through its group's."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.fits.adjusted_records import Adjusted
from cable_pipeline.analysis.fits.adjustment import OWN_FRAILTY_FAILURES, fit_frailties
from cable_pipeline.analysis.fits.each_type import for_each_type
from cable_pipeline.analysis.fits.groups import Evidence, Groups, fit_groups
from cable_pipeline.analysis.fits.spell_dates import DAYS_A_YEAR
from cable_pipeline.analysis.fits.type_hazards import TypeHazard, exposure_by_state
from cable_pipeline.hazards.cable import History
from cable_pipeline.hazards.frailty import NO_EFFECT, Tallies, frailty_factor
from cable_pipeline.hazards.shared_frailty import own_shape

_RECENT_YEARS = 5


@dataclass(frozen=True)
class _TypeEvidence(Evidence):
    fitted: TypeHazard


def with_failure_history(
    hazards: Mapping[str, TypeHazard], adjusted: Mapping[str, Adjusted]
) -> tuple[dict[str, TypeHazard], Groups | None]:
    types = _with_frailties({name: own for name, own in hazards.items() if name in adjusted}, adjusted)
    sharing = [
        own for own in types.values() if own.fitted.curve.is_adjusted and own.fitted.hazard.history.form == "fitted"
    ]
    groups = fit_groups(sharing)
    updated = {
        name: _updated(own, groups if any(own is other for other in sharing) else None) for name, own in types.items()
    }
    return {**hazards, **updated}, groups


def _with_frailties(hazards: Mapping[str, TypeHazard], adjusted: Mapping[str, Adjusted]) -> dict[str, _TypeEvidence]:
    """Find each k under the final curve. An average of curves is then set to the level that the failures call for."""
    types = {name: own.records for name, own in hazards.items()}
    tallies = for_each_type(lambda name: _tallies(hazards[name], adjusted[name]), types)
    binned = for_each_type(lambda name: tallies[name].binned(), types)
    needed = {
        name: own for name, own in binned.items() if hazards[name].hazard.history.form == "fitted" or own.forgetting
    }
    frailties = fit_frailties(types, needed, with_bounds=True)
    evidence = {}
    for name, own in hazards.items():
        shape = frailties[name].shape if name in frailties else NO_EFFECT
        is_fitted = own.curve.basis in ("average", "chosen")
        level = binned[name].level(shape, adjusted[name].failures) if is_fitted else 1.0
        if own.hazard.history.form == "fitted":
            is_pooled = (
                own.records.settings.hazard.frailty_shape is None and own.records.counts.sum() < OWN_FRAILTY_FAILURES
            )
            own = replace(own, frailty=frailties[name], is_pooled=bool(is_pooled))
        evidence[name] = _TypeEvidence(
            adjusted[name], own.hazard.fit.model, tallies[name].scaled(level), shape, own.at_level(level)
        )
    return evidence


def _tallies(own: TypeHazard, adjusted: Adjusted) -> Tallies:
    expected = own.curve_expects()
    forgets = own.records.forgotten.forgetting
    return adjusted.tallies(expected, own.curve_expects(last_day=own.records.dates.stake_day) if forgets else expected)


def _updated(evidence: _TypeEvidence, groups: Groups | None) -> TypeHazard:
    own, tallies = evidence.fitted, evidence.tallies
    learning = _linked_lately(evidence.adjusted)
    if own.hazard.history.form != "fitted":
        return _with_shifts(own, tallies, learning)
    group = own.records.groups.set_categories(groups.names).codes.astype(int) if groups else np.array(-1)
    shared = np.r_[groups.frailty.factors if groups else [], 1.0][group]
    shape = float(own_shape(evidence.shape, groups.frailty.variance.applied)) if groups else evidence.shape
    weakness = _posterior(evidence, shape, shared)
    # A segment's future failures teach only as far as they will name it. The solver takes that as a larger k.
    history = replace(own.hazard.history, frailty_shape=min(shape / max(learning, 1e-9), NO_EFFECT))
    expected = tallies.expected * shared * own.records.is_segment
    scale = _posterior_scale(evidence, weakness)
    own = replace(
        own,
        hazard=replace(own.hazard, history=history),
        expected=expected,
        record_factor=weakness / frailty_factor(history.frailty_shape, tallies.failures, expected),
        group_factors=pd.Series(groups.frailty.factors, groups.names) if groups else own.group_factors,
        posterior_scale=scale,
        expected_total=float(tallies.expected @ weakness * scale),
    )
    if groups and own.expected_total:
        by_group = np.bincount(group + 1, tallies.expected * weakness, len(groups.names) + 1)[1:] / own.expected_total
        own = own.at_level(1, float(by_group**2 @ groups.frailty.factor_variances))
    return own


def _posterior(evidence: _TypeEvidence, shape: float, shared: np.ndarray | float) -> np.ndarray:
    """The mean of each spell's own frailty times its group's, given the failures on it and on its feeder."""
    tallies = evidence.tallies
    named = shared * tallies.expected * tallies.linked_share
    if not evidence.feeder_share:
        return shared * frailty_factor(shape, tallies.failures, named)
    from_feeder = evidence.adjusted.on_feeders(evidence.curve, frailty_factor(shape, tallies.failures, named))
    failures = tallies.failures + from_feeder * evidence.fitted.records.forgotten.kept_share
    return shared * frailty_factor(shape, failures, named + shared * tallies.expected * evidence.feeder_share)


def _posterior_scale(evidence: _TypeEvidence, weakness: np.ndarray) -> float:
    """A group's frailty only moves risk between groups. A plain fit's curve already holds its repeat failures."""
    own, expected = evidence.fitted, evidence.tallies.expected
    if own.hazard.exposure is None or not expected.any():
        return 1.0
    alone = _posterior(evidence, evidence.shape, 1.0) if own.curve.is_adjusted else 1.0
    return float(np.sum(expected * alone) / (expected @ weakness))


def _with_shifts(own: TypeHazard, tallies: Tallies, learning: float) -> TypeHazard:
    """Under multipliers or the experts' factors, which need failures that name their segment."""
    if not learning and len(own.records.unlinked) and own.records.is_segment.any():
        own = replace(own, hazard=replace(own.hazard, history=History()))
    spells, hazard = own.records.spells, own.hazard
    exposure = exposure_by_state(own.records, own.spell_factor * hazard.by_length(spells["length_km"].to_numpy()))
    total = np.sum(exposure * hazard.expected(np.arange(len(exposure), dtype=float), 1.0)[:, 0])
    return replace(own, expected=tallies.expected * tallies.linked_share, expected_total=float(total))


def _linked_lately(adjusted: Adjusted) -> float:
    """The share of the last years' failures that name their segment, leaning on that of all the years."""
    records = adjusted.records
    linked, unnamed = adjusted.failures_since(records.dates.exit_day.max() - _RECENT_YEARS * DAYS_A_YEAR)
    named = linked / records.forgotten.kept_share
    return float((named + 5 * adjusted.linked_share) / (named + unnamed + 5))
