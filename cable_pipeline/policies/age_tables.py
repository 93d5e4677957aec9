"""The models of a batch, tabulated by age in periods up to the age after which nothing changes."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cable_pipeline.hazards.cable import Shift
from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.model import CableModel, Hidden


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
    the history shifts the hazard.
    """

    def __init__(self, models: Sequence[CableModel], most_ages: int) -> None:
        self.models, self.conventions = models, models[0].conventions
        settled = max(max(model.hazard.held_from, model.insulation.ages[-1]) for model in models)
        self.count = int(min(most_ages, np.ceil(settled / self.conventions.period_years) + 1))
        self.ages = np.arange(self.count) * self.conventions.period_years

    def _each(self, key: Callable[[CableModel], Any], table: Callable[[CableModel], Array]) -> Array:
        """Tabulate each model, age first, once for all that have the same key; then lay them end to end."""
        made: dict[Any, Array] = {}
        for model in self.models:
            if key(model) not in made:
                made[key(model)] = np.moveaxis(table(model), 0, -1)
        return np.concatenate([made[key(model)] for model in self.models], axis=-1)

    def _beliefs(self, name: str) -> Beliefs:
        def table(model: CableModel) -> Array:
            hidden: Hidden = getattr(model, name)
            chance, posterior = hidden.outcomes(self.ages)
            return np.concatenate([hidden.prior(self.ages)[:, None], chance[:, None], posterior], axis=1)

        stacked = self._each(lambda model: b"".join(a.tobytes() for a in vars(getattr(model, name)).values()), table)
        return Beliefs(prior=stacked[0], chance=stacked[1], posterior=stacked[2:])

    @cached_property
    def insulation(self) -> Beliefs:
        return self._beliefs("insulation")

    @cached_property
    def by_condition(self) -> Array:
        """Failures per km. Condition only redistributes the hazard, so its factors are scaled to average 1."""
        conventions = self.conventions

        def table(model: CableModel) -> Array:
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
        return np.ascontiguousarray(
            np.einsum("oca,cnga->onga", self.insulation.posterior, self.by_condition) / self.failures
        )

    @cached_property
    def neutral(self) -> NeutralUpkeep | None:
        """None unless a poor neutral has a cost."""
        costs = np.array([(0, *model.costs.neutral_per_km_year) for model in self.models]).T
        if not costs.any():
            return None
        costs = costs.repeat(self.count, axis=1) * self.conventions.period_years
        beliefs = self._beliefs("neutral")
        per_km = (beliefs.prior * costs).sum(axis=0)
        ratio = (beliefs.posterior * costs).sum(axis=1) / np.maximum(per_km, 1e-300)
        return NeutralUpkeep(per_km, beliefs.chance, ratio)
