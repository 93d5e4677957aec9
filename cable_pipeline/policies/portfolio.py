"""The cost of a type's whole stock under variations of its model. Sweeps, scenarios and draws are all made of this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.batch import VARIANTS, Batch, Today
from cable_pipeline.policies.classes import Classes, Segments
from cable_pipeline.policies.model import CableModel
from cable_pipeline.policies.outlook import REPLACE
from cable_pipeline.policies.stationary import Solution

_COLUMNS = 3000  # classes times models in one pass: enough to hide numpy's overhead, few enough to stay in cache


@dataclass(frozen=True)
class Solved:
    """Classes under one variant: their outlooks from today, and the renewals that those lead to."""

    batch: Batch
    classes: Classes
    renewals: Solution | None
    today: Today

    @property
    def present_value(self) -> Array:
        """Of all the classes together, for each model."""
        return self.today.valued.value[0, 0].reshape(len(self.batch.models), -1) @ self.classes.members.count


def solve_classes(
    batch: Batch, classes: Classes, variant: str, *, like: Solved | None = None, tolerance: float = 1e-11
) -> Solved:
    """Find the best policy, or cost the policy of `like`, which is the same classes solved under one model."""
    actions, times = VARIANTS[variant], len(batch.models)
    policy = like.renewals.policy.tiled(times) if like and like.renewals else None
    renewals = batch.renewals(classes.renewed, actions, policy, tolerance) if actions else None
    follow = (lambda *_: like.today.valued.decisions.tiled(times)) if like else None
    today = batch.today(classes.members, classes.renewal_class, classes.renewed, renewals, actions, follow)
    return Solved(batch, classes, renewals, today)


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


def first_age(solved: Solved, action: int) -> Array:
    """For each model and renewal class, the least age at which a class with no failures gets this action, or NaN."""
    members = solved.classes.members
    chosen = (solved.today.valued.decisions.action[0, 0] == action).reshape(len(solved.batch.models), -1)
    ages = np.where(chosen & (members.failures == 0), members.age, np.inf)
    of_class = solved.classes.renewal_class
    least = np.column_stack([ages[:, of_class == own].min(axis=1) for own in range(len(solved.classes.renewed))])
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
    stock, models = question.stock, question.models
    batch = Batch(models, question.oldest_years)
    values, kept, ages, failures, watched = {}, {}, {}, np.zeros(len(models)), np.zeros((len(models), 4, 0))
    for variant in question.variants:
        solved = solve_classes(batch, stock, variant, tolerance=question.tolerance)
        values[variant] = solved.present_value
        failures = solved.today.valued.outlook.failures[0, 0].reshape(len(models), -1) @ stock.members.count
        if variant == "repair_only":
            kept[variant], ages[variant] = values[variant], np.full(len(models), np.nan)
            continue
        if question.base:
            base = solve_classes(batch.for_models([question.base]), stock, variant, tolerance=question.tolerance)
            kept[variant] = solve_classes(batch, stock, variant, like=base, tolerance=question.tolerance).present_value
        if question.standard:
            standard = solve_classes(batch, question.standard, variant, tolerance=max(question.tolerance, 1e-6))
            ages[variant] = first_age(standard, REPLACE)[:, 0]
    if question.watched:
        valued = solve_classes(batch, question.watched, "with_testing", tolerance=question.tolerance).today.valued
        watched = valued.choices(0).reshape(4, len(models), -1).transpose(1, 0, 2)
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
