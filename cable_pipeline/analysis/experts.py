"""The expert tables of the settings, as the numerics take them."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from cable_pipeline.hazards.cable import Shift
from cable_pipeline.policies.model import Hidden
from cable_pipeline.settings import TypeSettings
from cable_pipeline.settings.models import Factors, Family

Scores = Callable[[str], float]  # a standard normal draw for each named uncertain factor


def no_scores(name: str) -> float:
    return 0.0


def family_of(settings: TypeSettings) -> Family:
    return settings.experts.pilc if settings.policy.family == "pilc" else settings.experts.extruded


def insulation_of(settings: TypeSettings) -> Hidden:
    experts = settings.experts
    return Hidden(np.array(experts.ages), np.array(family_of(settings).insulation), np.array(experts.insulation_test))


def neutral_of(settings: TypeSettings) -> Hidden:
    return Hidden(
        np.array(settings.experts.ages), np.array(settings.experts.neutral), np.array(settings.experts.neutral_test)
    )


def shift(factors: Factors, name: str, scores: Scores = no_scores) -> Shift:
    """Each factor at the middle of its range, or drawn so that the range is its 10th to 90th percentile."""
    values = {}
    for part, ends in factors:
        middle, half = (ends[0] + ends[-1]) / 2, (ends[-1] - ends[0]) / 2
        values[part] = max(middle + half * scores(f"{name}.{part}") / ndtri(0.9), middle / 10) if half else middle
    return Shift(**values)


def record_shifts(settings: TypeSettings, scores: Scores = no_scores) -> tuple[Shift, Shift]:
    """What one failure, and more than one, do to the hazard under the type's form of history."""
    if settings.hazard.history == "multipliers":
        return Shift(steady=settings.hazard.multipliers[0]), Shift(steady=settings.hazard.multipliers[1])
    if settings.hazard.history == "expert":
        family = family_of(settings)
        return shift(family.one_failure, "one_failure", scores), shift(family.more_failures, "more_failures", scores)
    return Shift(), Shift()
