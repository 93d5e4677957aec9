"""The models of a batch, tabulated by age in periods up to the age after which nothing changes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cable_pipeline.hazards.cable import Shift
from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.conditions import INSULATION_OUTCOMES, Hidden, learned_ratios
from cable_pipeline.policies.model import ConditionModel
from cable_pipeline.threads import cached_property


class Beliefs(NamedTuple):
    """What is believed of a hidden condition, before and after a test."""

    prior: Array  # by condition
    chance: Array  # by outcome
    posterior: Array  # by outcome and condition


class NeutralUpkeep(NamedTuple):
    """What a poor neutral costs in a period."""

    per_km: Array  # with its condition unknown
    chance: Array  # by outcome
    ratio: Array  # by outcome: the cost after it, over `per_km`


class AgeTables:
    """The last axis of each table runs through the ages of the first model, then those of the second, and so on.

    Where a table has a failure count and a stressor group, they come just before it. The count has one state unless
    the history shifts the hazard. The outcomes for the insulation are those of each kind of test in turn.
    """

    def __init__(self, models: Sequence[ConditionModel], most_ages: float = np.inf) -> None:
        self.models, self.conventions = models, models[0].conventions
        settled = max(max(model.hazard.held_from, model.insulation.ages[-1]) for model in models)
        self.count = int(min(most_ages, np.ceil(settled / self.conventions.period_years) + 1))
        self.ages = np.arange(self.count) * self.conventions.period_years
        self.kinds = len(models[0].tests)

    def _each(self, key: Callable[[ConditionModel], Any], table: Callable[[ConditionModel], Array]) -> Array:
        """Tabulate each model, age first, once for all that have the same key; then lay them end to end."""
        made: dict[Any, Array] = {}
        keys = [key(model) for model in self.models]
        for own, model in zip(keys, self.models, strict=True):
            if own not in made:
                made[own] = np.moveaxis(table(model), 0, -1)
        return np.concatenate([made[own] for own in keys], axis=-1)

    def _beliefs(self, hidden_of: Callable[[ConditionModel], Hidden]) -> Beliefs:
        def table(model: ConditionModel) -> Array:
            hidden, ages = hidden_of(model), self.ages
            return np.hstack([hidden.prior(ages)[:, None], hidden.chances(ages)[:, None], hidden.posterior(ages)])

        stacked = self._each(lambda model: hidden_of(model).key, table)
        return Beliefs(prior=stacked[0], chance=stacked[1], posterior=stacked[2:])

    @cached_property
    def insulation(self) -> Beliefs:
        def of_kind(kind: int) -> Beliefs:
            return self._beliefs(lambda model: model.tests[kind].insulation)

        kinds = [of_kind(kind) for kind in range(self.kinds)]
        return Beliefs(
            kinds[0].prior, np.vstack([own.chance for own in kinds]), np.vstack([own.posterior for own in kinds])
        )

    @cached_property
    def by_condition(self) -> Array:
        """Failures per km. Condition only redistributes the hazard, so its factors are scaled to average 1."""
        conventions = self.conventions

        def table(model: ConditionModel) -> Array:
            shifts = (Shift(), *model.condition_shifts)
            return model.hazard.expected(
                self.ages, conventions.period_years, at_start=conventions.hazard_at_start, conditions=shifts
            )

        amounts = np.maximum(self._each(lambda model: (id(model.hazard), model.condition_shifts), table), 1e-200)
        scale = np.einsum("ca,cnga->nga", self.insulation.prior, amounts) / amounts[0]
        return amounts / (scale[:1] if conventions.scale_without_failures else scale)

    @cached_property
    def failures(self) -> Array:
        """Per km, with the condition unknown."""
        return np.ascontiguousarray(np.einsum("ca,cnga->nga", self.insulation.prior, self.by_condition))

    @cached_property
    def failure_ratio(self) -> Array:
        """By outcome: failures after it, over those with the condition unknown."""
        by_bayes = np.einsum("oca,cnga->onga", self.insulation.posterior, self.by_condition) / self.failures
        return np.ascontiguousarray(self.with_lessons(by_bayes, np.arange(by_bayes.shape[-1])[None, None]))

    def with_lessons(self, ratios: Array, column: Array) -> Array:
        """The experts' ratios, by outcome and then as `column` is, moved by what the utility's results have taught."""
        parts = np.split(ratios, self.kinds)
        for kind, chances in enumerate(np.split(self.insulation.chance, self.kinds)):
            lessons = [lesson for model in self.models if (lesson := model.tests[kind].insulation.lesson)]
            if lessons:  # then every model has one, as they are variations of one type
                model = column // self.count
                power = np.array([lesson.power for lesson in lessons])[model]
                effect_logs = np.transpose([lesson.effect_logs for lesson in lessons])[:, model]
                parts[kind] = learned_ratios(parts[kind], chances[:, column], power, effect_logs)
        return np.concatenate(parts)

    def column_at(self, age_periods: Array, model: Array | int = 0) -> Array:
        return model * self.count + np.clip(age_periods, 0, self.count - 1)

    def ratio_after(self, kind: Array, outcome: Array, stressor_group: Array, column: Array) -> Array:
        """By failure count and segment, the `failure_ratio` of a result."""
        return self.failure_ratio[kind * INSULATION_OUTCOMES + outcome, :, stressor_group, column].T

    def neutral_upkeep(self, per_km_year: Sequence[tuple[float, float]]) -> NeutralUpkeep | None:
        """From each model's cost of moderate and of severe loss. None unless a poor neutral has a cost."""
        costs = np.array([(0, *own) for own in per_km_year]).T
        if not costs.any():
            return None
        costs = costs.repeat(self.count, axis=1) * self.conventions.period_years
        beliefs = self._beliefs(lambda model: model.neutral)
        after = (beliefs.posterior * costs).sum(axis=1)
        per_km = (beliefs.chance * after).sum(axis=0)
        return NeutralUpkeep(per_km, beliefs.chance, after / np.maximum(per_km, 1e-300))
