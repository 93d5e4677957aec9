"""Selective survival: cable that failed, was replaced, and left the register before its history began.

A segment is forgotten after its j-th failure with chance r(j), so one with n failures is kept with chance
s(n) = (1 - r(1)) ... (1 - r(n)). Under a gamma frailty its further failures m are negative binomial, and

    G(n, odds) = sum over m of NB(m; k + n, odds) * s(n + m) / s(n)

is its chance of being kept through them. r is the same from the third failure on, which gives G a closed form.
"""

from dataclasses import dataclass

import numpy as np

from cable_pipeline.hazards.models import Array

RANKS = 3  # the first failure, the second, and all later ones
_HIGHEST_CHANCE = 0.95
_PRIOR_FAILURES = 10  # a rank or a type with few failures leans on the others as if it had this many more of theirs
_STEP = 1e-5


@dataclass(frozen=True)
class Forgetting:
    chances: tuple[float, ...] = (0.0,) * RANKS
    level_variance: float = 0.0  # what the doubt in the chances adds to that of the log hazard

    def __bool__(self) -> bool:
        return any(self.chances)

    @classmethod
    def stated(cls, chances: list[float]) -> "Forgetting":
        return cls(tuple(chances[min(rank, len(chances) - 1)] for rank in range(RANKS)))

    @property
    def typical_chance(self) -> float:
        """Over all failures, of which about two in three are a segment's first."""
        return (6 * self.chances[0] + 2 * self.chances[1] + self.chances[2]) / 9

    def kept(self, shape: float, past: Array | float, odds: Array) -> Array:
        """G for segments with `past` failures that expect (shape + past) * odds more."""
        first, second, later = (1 - chance for chance in self.chances)
        # The chances of being kept through one more failure, and through two as against two later ones.
        through_one = np.where(past <= 0.5, first, np.where(past < 1.5, second, later))
        through_two = through_one * np.where(past <= 0.5, second, later) / later**2
        size = shape + past
        none = np.exp(-size * np.log1p(odds))
        one = none * size * odds / (1 + odds)
        more = np.exp(-size * np.log1p(odds * (1 - later))) - none - one * later
        return np.maximum(none + one * through_one + np.maximum(more, 0) * through_two, 1e-300)

    def failures_if_kept(self, shape: float, past: Array | float, odds: Array) -> Array:
        """The mean of the further failures, among the segments that are kept through them."""
        mean = (shape + past) * odds
        if not self:
            return mean
        slope = np.log(self.kept(shape, past, odds * (1 + _STEP)) / self.kept(shape, past, odds * (1 - _STEP)))
        return np.clip(mean + (1 + odds) * slope / (2 * _STEP), mean * 1e-3, mean)


@dataclass(frozen=True)
class FailuresByRank:
    """The failures that name an id, by whether each was its first, its second or a later one."""

    failures: Array
    last_before_forgotten: Array
    repeated: Array  # those that another followed

    def forgetting(self, linked_share: float = 1.0, like: Forgetting | None = None) -> Forgetting:
        """The share that was the last before its id was forgotten, leaning on `like` where failures are few.

        Where some failures name no segment, one of those may have been the last. They follow a named failure as often
        as named ones do, in proportion, and are counted among the chances to be forgotten.
        """
        occasions = self.failures + self.repeated * (1 - linked_share) / max(linked_share, 1e-9)
        overall = self.last_before_forgotten.sum() / (occasions.sum() + 2)
        prior = np.array(like.chances) if like is not None else overall
        chances = (self.last_before_forgotten + _PRIOR_FAILURES * prior) / (occasions + _PRIOR_FAILURES)
        variance = overall / (1 - overall) / (occasions.sum() + 2)
        return Forgetting(tuple(np.minimum(chances, _HIGHEST_CHANCE).tolist()), float(variance))
