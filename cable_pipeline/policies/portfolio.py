"""The cost of a type's whole stock under variations of its model. Sweeps, scenarios and draws are all made of this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.batch import ALL_ACTIONS, VARIANTS, Batch, Prospect
from cable_pipeline.policies.classes import Classes, Segments
from cable_pipeline.policies.induction import Valued
from cable_pipeline.policies.model import CableModel
from cable_pipeline.policies.outlook import ACTIONS, REPLACE
from cable_pipeline.policies.stationary import Solution, solve
from cable_pipeline.threads import cached_property

_COLUMNS = 3000  # classes times models in one pass: enough to hide numpy's overhead, few enough to stay in cache


@dataclass(frozen=True)
class Solved:
    """Classes under one variant: their outlooks from today, and the renewals that those lead to."""

    batch: Batch
    classes: Classes
    renewals: Solution | None
    prospect: Prospect
    valued: Valued

    @property
    def present_value(self) -> Array:
        """Of all the classes together, for each model."""
        return self.total(self.valued.value[0, 0])

    def total(self, by_column: Array) -> Array:
        return by_column.reshape(len(self.batch.models), -1) @ self.classes.members.count


class Portfolio:
    """Classes under the models of a batch. What lies ahead of them is laid out once, and serves every variant."""

    def __init__(self, batch: Batch, classes: Classes, tolerance: float = 1e-11) -> None:
        self.batch, self.classes, self.tolerance = batch, classes, tolerance
        self._problem = batch.problem(classes.renewed, ALL_ACTIONS)
        self._best: Solution | None = None  # under the latest variant; the next search starts from it

    @cached_property
    def _prospect(self) -> Prospect:
        return self.batch.prospect(self.classes, ALL_ACTIONS)

    @cached_property
    def _untested(self) -> Prospect:
        return self.batch.prospect(self.classes, VARIANTS["without_testing"])

    def solve(self, variant: str, like: Solved | None = None) -> Solved:
        """Find the best policy, or cost the policy of `like`, which is the same classes solved under one model."""
        prospect = self._prospect if "test" in VARIANTS[variant] else self._prospect.without_tests()
        renewals = self._renewals(variant, like.renewals if like else None)
        valued = prospect.valued(renewals, like.valued.decisions.tiled(len(self.batch.models)) if like else None)
        return Solved(self.batch, self.classes, renewals, prospect, valued)

    def replacement_ages(self, variant: str) -> Array:
        """As `first_age` gives them. Tests only ever put a replacement off, so they are weighed where one is due."""
        renewals, models = self._renewals(variant), len(self.batch.models)
        is_due = self._untested.valued(renewals).action_now.reshape(models, -1) == REPLACE
        if "test" in VARIANTS[variant] and len(rows := np.flatnonzero(is_due.any(axis=0))):
            tested = self.batch.prospect(self.classes, ALL_ACTIONS, rows).valued(renewals)
            is_due[:, rows] = tested.action_now.reshape(models, -1) == REPLACE
        return first_age(self.classes, is_due)

    def _renewals(self, variant: str, like: Solution | None = None) -> Solution | None:
        if not VARIANTS[variant]:
            return None
        problem = self._problem if "test" in VARIANTS[variant] else self._problem.without_tests()
        if like:
            return solve(problem, like.policy.tiled(len(self.batch.models)), self.tolerance, near=self._best)
        self._best = solve(problem, tolerance=self.tolerance, near=self._best)
        return self._best


def standard_classes(
    model: CableModel, standard: Segments, ages: Array, failures: Array, years_on_record: float
) -> Classes:
    """Each standard segment at each age with each count of failures, which were recorded over its latest years."""
    renewal_class, age, past = (
        grid.ravel() for grid in np.meshgrid(np.arange(len(standard)), ages, failures, indexing="ij")
    )
    members = standard[renewal_class]
    steps = model.hazard.expected(np.arange(np.ceil(ages.max()) + 1), 1.0)[:, 0, 0]
    reached = np.vstack([np.zeros(4), np.cumsum(steps, axis=0)])
    # Past the age from which the hazard is held, the record is held too. It would otherwise make old cable look sound.
    until = np.minimum(age, model.hazard.held_from)
    recorded = np.array(
        [
            np.interp(until, np.arange(len(reached)), column)
            - np.interp(until - years_on_record, np.arange(len(reached)), column)
            for column in reached.T
        ]
    )[members.stressor_group, np.arange(len(age))]
    members = replace(members, age=age, failures=past, expected=recorded * members.curve_km(model.hazard))
    return Classes(np.arange(len(age)), members, renewal_class, standard)


def first_age(classes: Classes, is_due: Array) -> Array:
    """By model and renewal class, the least age of a class with no failures that `is_due` under the model, or NaN."""
    ages = np.where(is_due & (classes.members.failures == 0), classes.members.age, np.inf)
    least = np.column_stack([ages[:, classes.renewal_class == own].min(axis=1) for own in range(len(classes.renewed))])
    return np.where(np.isfinite(least), least, np.nan)


@dataclass(frozen=True)
class Question:
    """What to find out about one type under each of `models`. It is plain data, so it can travel to a cluster."""

    models: Sequence[CableModel]
    stock: Classes
    oldest_years: float
    variants: tuple[str, ...]
    base: CableModel | None = None  # whose best policy to cost under each model as well
    standard: Classes | None = None  # for the replacement age
    watched: Classes | None = None  # classes whose best action is wanted
    tolerance: float = 1e-11


@dataclass(frozen=True)
class Answer:
    """Each array has a row for each model."""

    present_value: dict[str, Array]
    base_policy_value: dict[str, Array]
    replacement_age: dict[str, Array]
    failures: Array  # in the coming period, with no work
    watched_costs: Array  # by model, action and class


def answer(question: Question) -> Answer:
    """Solve a question."""
    models, tolerance = question.models, question.tolerance
    batch = Batch(models, question.oldest_years)
    stock = Portfolio(batch, question.stock, tolerance)
    base = question.base and Portfolio(batch.for_models([question.base]), question.stock, tolerance)
    standard = question.standard and Portfolio(batch, question.standard, max(tolerance, 1e-6))
    values, kept, ages, failures, watched = {}, {}, {}, np.zeros(len(models)), np.zeros((len(models), len(ACTIONS), 0))
    for variant in question.variants:
        solved = stock.solve(variant)
        values[variant], failures = solved.present_value, solved.total(solved.valued.outlook.failures[0, 0])
        if variant == "repair_only":
            kept[variant], ages[variant] = values[variant], np.full(len(models), np.nan)
            continue
        if base:
            kept[variant] = stock.solve(variant, like=base.solve(variant)).present_value
        if standard:
            ages[variant] = standard.replacement_ages(variant)[:, 0]
    if question.watched:
        valued = Portfolio(batch, question.watched, tolerance).solve("with_testing").valued
        watched = valued.choices(0).reshape(len(ACTIONS), len(models), -1).transpose(1, 0, 2)
    return Answer(values, kept, ages, failures, watched)


def split(question: Question) -> list[Question]:
    """The same question in pieces of a good size. The pieces depend on nothing but the question."""
    widest = max(len(part.members) for part in (question.stock, question.standard, question.watched) if part)
    pieces = int(np.ceil(len(question.models) * widest / _COLUMNS))
    size = int(np.ceil(len(question.models) / pieces))
    return [replace(question, models=question.models[at : at + size]) for at in range(0, len(question.models), size)]


def joined(answers: Sequence[Answer]) -> Answer:
    """The answers to the pieces of a question, as one."""

    def stacked(parts: Sequence[dict[str, Array]]) -> dict[str, Array]:
        return {variant: np.concatenate([part[variant] for part in parts]) for variant in parts[0]}

    return Answer(
        stacked([a.present_value for a in answers]),
        stacked([a.base_policy_value for a in answers]),
        stacked([a.replacement_age for a in answers]),
        np.concatenate([a.failures for a in answers]),
        np.concatenate([a.watched_costs for a in answers]),
    )
