"""The conditions that only a test reveals, and the kinds of test (EPRI 2005).

The experts give each condition's share by age, and a test's accuracy. By Bayes' rule those give each outcome's share
and its effect on the hazard. A `Lesson` from the utility's own results then moves both.
"""

from dataclasses import dataclass

import numpy as np

from cable_pipeline.hazards.models import Array

INSULATION_OUTCOMES = 4  # none, mild, moderate, severe
SEVERE_NEUTRAL = 2  # after good and moderate


@dataclass(frozen=True)
class Lesson:
    """How the utility's own results depart from the experts' tables. learning.py finds it."""

    share_logs: Array  # by age of the experts' table and outcome: the log of a factor on its share
    effect_logs: Array  # by outcome: the log of a factor on its hazard ratio
    power: float = 1.0  # to which the experts' hazard ratios are raised


@dataclass(frozen=True)
class Hidden:
    """A condition's shares by age, best first, and how accurately a test shows it."""

    ages: Array
    shares: Array  # by age, condition
    accuracy: Array  # by condition, outcome
    lesson: Lesson | None = None

    @property
    def key(self) -> bytes:
        """Equal for equal tables."""
        lesson = vars(self.lesson).values() if self.lesson else ()
        return b"".join(np.asarray(part).tobytes() for part in (self.ages, self.shares, self.accuracy, *lesson))

    def prior(self, ages: Array) -> Array:
        """By age and condition. All cable starts in the best one, and the last row holds."""
        shares = np.vstack([np.eye(self.shares.shape[1])[0], self.shares])
        return _at_ages(ages, np.r_[0, self.ages], shares)

    def chances(self, ages: Array) -> Array:
        """By age and outcome."""
        chance = self.prior(ages) @ self.accuracy
        if self.lesson is None:
            return chance
        chance = chance * np.exp(_at_ages(ages, self.ages, self.lesson.share_logs))
        return chance / chance.sum(axis=1, keepdims=True)

    def posterior(self, ages: Array) -> Array:
        """By age, outcome and condition."""
        prior = self.prior(ages)[:, None, :]
        joint = prior * self.accuracy.T
        chance = joint.sum(axis=2, keepdims=True)
        return np.where(chance > 0, joint / np.maximum(chance, 1e-300), prior)

    def age_after_injection(self, ages: Array) -> Array:
        """The age whose mean condition is that after severe turns moderate and mild turns to none."""
        grid = np.linspace(0, self.ages[-1], 601)
        severity = np.maximum.accumulate(self.prior(grid) @ np.arange(4)) + 1e-12 * grid
        return np.minimum(np.interp(self.prior(ages) @ np.array([0, 0, 2, 2]), severity, grid), ages)


@dataclass(frozen=True)
class Diagnostic:
    """One kind of test."""

    name: str
    insulation: Hidden
    sees_neutral: bool = True
    break_chance: float = 0.0


def learned_ratios(ratios: Array, chances: Array, power: Array | float, effect_logs: Array) -> Array:
    """The experts' hazard ratios under a lesson, with the outcome as the first axis.

    They average 1 over the outcomes, since a test cannot by itself make cable healthier.
    """
    moved = ratios**power * np.exp(effect_logs)
    return moved / (chances * moved).sum(axis=0)


def _at_ages(ages: Array, known_ages: Array, rows: Array) -> Array:
    return np.column_stack([np.interp(ages, known_ages, column) for column in rows.T])
