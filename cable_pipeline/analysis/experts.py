"""The expert tables of the settings, as the numerics take them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from cable_pipeline.hazards.cable import CableHazard, Shift
from cable_pipeline.policies.conditions import Diagnostic, Hidden, Lesson
from cable_pipeline.policies.model import ConditionModel, Conventions
from cable_pipeline.settings import TypeSettings
from cable_pipeline.settings.decisions import Policy
from cable_pipeline.settings.diagnostics import KindOfTest
from cable_pipeline.settings.models import Family
from cable_pipeline.settings.root import whole_type
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables.inputs import STRESSORS

Scores = Callable[[str], float]  # a standard normal draw for each named uncertain factor
Ranges = Iterable[tuple[str, Sequence[float]]]  # each part of a shift, with its factor or the ends of its range
_CONDITIONS = ("mild", "moderate", "severe")
_SCORE_OF_AN_END = float(ndtri(0.9))
STANDARD_TEST = "standard"  # the kind of a result that names none, and the one on offer unless [tests] names some


@dataclass(frozen=True)
class Lessons:
    """What one type's own results have taught."""

    insulation: Mapping[str, Lesson] = field(default_factory=dict)  # by kind of test
    neutral: Lesson | None = None


def no_scores(name: str) -> float:
    return 0.0


def family_of(settings: TypeSettings) -> Family:
    return settings.experts.pilc if settings.policy.family == "pilc" else settings.experts.extruded


def insulation_of(settings: TypeSettings) -> Hidden:
    experts = settings.experts
    return Hidden(np.array(experts.ages), np.array(family_of(settings).insulation), np.array(experts.insulation_test))


def kinds_of_test(cable_type: str, settings: TypeSettings) -> dict[str, KindOfTest]:
    """Those that suit the type, which may be none."""
    names = {name_key(cable_type), whole_type(cable_type), settings.policy.family}
    return {
        name: kind
        for name, kind in (settings.tests or {STANDARD_TEST: KindOfTest()}).items()
        if kind.suits is None or names.intersection(map(name_key, kind.suits))
    }


def known_kinds(cable_type: str, settings: TypeSettings) -> dict[str, KindOfTest]:
    """The kinds that suit the type come first; the rest only read past results."""
    kinds = kinds_of_test(cable_type, settings) | settings.tests
    if STANDARD_TEST not in map(name_key, kinds):
        kinds[STANDARD_TEST] = KindOfTest()
    return kinds


def conventions_of(policy: Policy) -> Conventions:
    return Conventions(
        period_years=policy.period_years,
        test_holds_years=policy.test_holds_years,
        max_failures=policy.max_failures,
        oldest_age_years=policy.oldest_age_years,
        at_most_one=policy.failures_per_period == "at_most_one",
        hazard_at_start=policy.hazard_at == "period_start",
        scale_without_failures=policy.condition_scale == "no_failures",
    )


def condition_model(cable_type: str, settings: TypeSettings, hazard: CableHazard, lessons: Lessons) -> ConditionModel:
    experts, insulation = settings.experts, insulation_of(settings)
    tests = tuple(
        Diagnostic(
            name,
            replace(
                insulation, accuracy=np.array(kind.accuracy or insulation.accuracy), lesson=lessons.insulation.get(name)
            ),
            kind.sees_neutral,
            kind.break_chance,
        )
        for name, kind in known_kinds(cable_type, settings).items()
    )
    factors = ExpertFactors(settings, hazard)
    return ConditionModel(
        hazard=factors.applied_to(hazard),
        tests=tests,
        neutral=Hidden(insulation.ages, np.array(experts.neutral), np.array(experts.neutral_test), lessons.neutral),
        condition_shifts=factors.condition_shifts(),
        conventions=conventions_of(settings.policy),
    )


class ExpertFactors:
    """The experts' factors on one type's hazard, read from the settings once and then taken at any scores."""

    def __init__(self, settings: TypeSettings, hazard: CableHazard) -> None:
        unfitted = [name for name, is_fitted in zip(STRESSORS, hazard.fitted_stressors, strict=True) if not is_fitted]
        self._ranges = {name: list(getattr(settings.experts, name)) for name in (*unfitted, *_CONDITIONS)}
        self._record_ranges = _record_ranges(settings)

    def applied_to(self, hazard: CableHazard, scores: Scores = no_scores) -> CableHazard:
        """A stressor whose effect was fitted keeps that."""
        first, second = (
            shift(self._ranges[name], name, scores) if name in self._ranges else fitted
            for name, fitted in zip(STRESSORS, hazard.stressors, strict=True)
        )
        one, more = (shift(ranges, name, scores) for name, ranges in self._record_ranges.items())
        return replace(hazard, stressors=(first, second), history=replace(hazard.history, shifts=(one, more)))

    def condition_shifts(self, scores: Scores = no_scores) -> tuple[Shift, ...]:
        return tuple(shift(self._ranges[name], name, scores) for name in _CONDITIONS)


def shift(ranges: Ranges, name: str, scores: Scores = no_scores) -> Shift:
    """Each factor at the middle of its range, or drawn so that the range is its 10th to 90th percentile."""
    values = {}
    for part, ends in ranges:
        middle, half = (ends[0] + ends[-1]) / 2, (ends[-1] - ends[0]) / 2
        values[part] = max(middle + half * scores(f"{name}.{part}") / _SCORE_OF_AN_END, middle / 10) if half else middle
    return Shift(**values)


def record_shifts(settings: TypeSettings) -> tuple[Shift, Shift]:
    """What one failure, and more than one, do to the hazard under the type's form of history."""
    one, more = (shift(ranges, name) for name, ranges in _record_ranges(settings).items())
    return one, more


def _record_ranges(settings: TypeSettings) -> dict[str, Ranges]:
    names = ("one_failure", "more_failures")
    if settings.hazard.history == "multipliers":
        return {name: [("steady", [own])] for name, own in zip(names, settings.hazard.multipliers, strict=True)}
    if settings.hazard.history == "expert":
        return {name: list(getattr(family_of(settings), name)) for name in names}
    return dict.fromkeys(names, ())
