"""Failures and exposure in the form that the one likelihood needs.

    log L = sum over exact failures of log h(age)
          + sum over failures without a segment of log (sum over the stock they may have hit of length * h(age))
          + sum over units that failed within an interval of log (1 - exp(H(lower) - H(upper)))
          - sum over spells of length * (H(exit) - H(entry))
          + what each segment gains from its frailty and from having been kept, if `frailty` is given (frailty.py)

Proportional factors multiply h and H. Spells with the same factors share a *pattern*, a row of `design`. Like spells
without a failure may share a row.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cable_pipeline.hazards.frailty import FrailtyTerm
from cable_pipeline.hazards.grouping import distinct, group
from cable_pipeline.hazards.models import Array, HazardModel
from cable_pipeline.threads import cached_property

_FIRST_INSTANT = 1e-5  # a failure at age 0 is moved to this share of the oldest age, where every hazard is finite
_COARSE_AGES = 120

Matrix: TypeAlias = sparse.csr_array | Array


def _none(dtype: type = float) -> Array:
    return np.zeros(0, dtype)


@dataclass(frozen=True)
class Pooled:
    """Failures known only to lie somewhere in a stock. Entry i puts `length[i]` of age `age[i]` into pool `pool[i]`."""

    counts: Array = field(default_factory=_none)
    pool: Array = field(default_factory=lambda: _none(int))
    age: Array = field(default_factory=_none)
    length: Array = field(default_factory=_none)
    pattern: Array = field(default_factory=lambda: _none(int))


@dataclass(frozen=True)
class LifeData:
    """Spells of exposure and the failures in them. Build one with `from_segments` or `from_lifetimes`."""

    entry: Array
    exit: Array
    length: Array
    failure_spell: Array  # index of each exact failure's spell
    failure_age: Array
    failure_count: Array
    repairable: bool  # a spell can fail many times, so failures may cluster
    pattern: Array
    design: Array = field(default_factory=lambda: np.zeros((1, 0)))
    factor_names: tuple[str, ...] = ()
    pooled: Pooled = field(default_factory=Pooled)
    interval_spell: Array = field(default_factory=lambda: _none(int))  # units that failed between exit and upper
    interval_upper: Array = field(default_factory=_none)
    frailty: FrailtyTerm | None = None
    merged: Array | None = None  # by row, the effective number of its spells: (Σ length)² / Σ length²

    @classmethod
    def from_segments(
        cls,
        entry_age: ArrayLike,
        exit_age: ArrayLike,
        length_km: ArrayLike,
        failure_segment: ArrayLike = (),
        failure_age: ArrayLike = (),
        *,
        failure_count: ArrayLike = 1.0,
        factors: dict[str, ArrayLike] | None = None,
    ) -> "LifeData":
        """Segments that are repaired after a failure. `failure_segment` is a position in the first three arrays."""
        entry, exit_, length = np.broadcast_arrays(*(np.asarray(a, float) for a in (entry_age, exit_age, length_km)))
        ages = np.asarray(failure_age, float)
        counts = np.broadcast_to(np.asarray(failure_count, float), ages.shape)
        spell = np.asarray(failure_segment, int)
        if not (np.all(entry >= 0) and np.all(exit_ >= entry) and np.all(length >= 0) and np.all(np.isfinite(exit_))):
            raise ValueError("each spell needs 0 <= entry age <= exit age, and a length or count that is not negative")
        if spell.shape != ages.shape or not np.all((ages >= entry[spell] - 1e-9) & (ages <= exit_[spell] + 1e-9)):
            raise ValueError("each failure needs a segment, and an age between that segment's entry and exit")
        ages = np.maximum(ages, _FIRST_INSTANT * exit_.max(initial=0))
        data = cls(entry, exit_, length, spell, ages, counts, True, np.zeros(len(entry), int))
        if not factors:
            return data
        columns = [np.asarray(column, float) for column in factors.values()]
        pattern, first = group(*columns)
        design = np.column_stack([column[first] for column in columns])
        return replace(data, pattern=pattern, design=design, factor_names=tuple(factors))

    @classmethod
    def from_lifetimes(
        cls,
        age: ArrayLike,
        failed: ArrayLike,
        *,
        entry_age: ArrayLike = 0.0,
        age_upper: ArrayLike | None = None,
        count: ArrayLike = 1.0,
        factors: dict[str, ArrayLike] | None = None,
    ) -> "LifeData":
        """Units that leave at their first failure. Where `age_upper` exceeds `age`, the failure lies between them."""
        ages, entry, counts = np.broadcast_arrays(*(np.asarray(a, float) for a in (age, entry_age, count)))
        has_failed = np.broadcast_to(np.asarray(failed, bool), ages.shape)
        interval, upper = _none(int), _none()
        if age_upper is not None:
            uppers = np.broadcast_to(np.asarray(age_upper, float), ages.shape)
            in_interval = has_failed & (uppers > ages)
            ages = np.where(in_interval, np.minimum(np.maximum(ages, entry), uppers), ages)
            in_interval &= uppers > ages
            has_failed = has_failed & ~in_interval
            interval, upper = np.flatnonzero(in_interval), uppers[in_interval]
        exact = np.flatnonzero(has_failed)
        data = cls.from_segments(entry, ages, counts, exact, ages[exact], failure_count=counts[exact], factors=factors)
        return replace(data, repairable=False, interval_spell=interval, interval_upper=upper)

    def joined(self, other: "LifeData") -> "LifeData":
        """Both sets of records as one, without their factors."""
        first, second = self.without_factors(), other.without_factors()
        offsets = {"failure_spell": len(self.entry), "interval_spell": len(self.entry), "pool": len(self.pooled.counts)}

        def arrays(one: "LifeData | Pooled", two: "LifeData | Pooled") -> dict[str, Any]:
            names = [f.name for f in fields(one) if isinstance(getattr(one, f.name), np.ndarray) and f.name != "design"]
            return {name: np.r_[getattr(one, name), getattr(two, name) + offsets.get(name, 0)] for name in names}

        first, second = (replace(own, merged=own.spells_a_row) for own in (first, second))
        return replace(first, **arrays(first, second), pooled=Pooled(**arrays(first.pooled, second.pooled)))

    def without_factors(self) -> "LifeData":
        if not self.factor_names:
            return self
        pooled = replace(self.pooled, pattern=np.zeros_like(self.pooled.pattern))
        return replace(
            self, pattern=np.zeros_like(self.pattern), design=np.zeros((1, 0)), factor_names=(), pooled=pooled
        )

    @property
    def spells_a_row(self) -> Array:
        return np.ones(len(self.entry)) if self.merged is None else self.merged

    @cached_property
    def failures(self) -> float:
        return float(self.failure_count.sum() + self.pooled.counts.sum() + self.length[self.interval_spell].sum())

    @cached_property
    def exposure(self) -> float:
        """Km-years, or unit-years. A unit that failed within an interval is watched to its middle."""
        within = self.length[self.interval_spell] @ (self.interval_upper - self.exit[self.interval_spell]) / 2
        return float(self.length @ (self.exit - self.entry) + within)

    @cached_property
    def oldest(self) -> float:
        return float(max(self.exit.max(initial=0), self.interval_upper.max(initial=0)))

    @cached_property
    def grid(self) -> "AgeGrid":
        return AgeGrid.of(self)

    @cached_property
    def rough_grid(self) -> "AgeGrid":
        """With fewer ages and fewer cohorts, to find where a search should start."""
        return replace(self.grid.coarsened, frailty=self.frailty.coarsened if self.frailty else None)

    def exposure_by_age(self, edges: Array, by_pattern: Array | None = None) -> Array:
        """Exposure between neighbouring ages, with a weight for each pattern if given."""
        weight = (np.ones(len(self.design)) if by_pattern is None else by_pattern) @ self.grid.exposure
        below = np.searchsorted(self.grid.ages, edges)
        weighted_ages = np.r_[0, np.cumsum(weight * self.grid.ages)][below]
        return np.maximum(np.diff(weighted_ages + edges * (weight.sum() - np.r_[0, np.cumsum(weight)][below])), 0)

    def covered_ages(self) -> tuple[float, float]:
        """The ages between which all but the outer 0.1% of the exposure lies at each end."""
        edges = np.linspace(self.entry.min(initial=self.oldest), self.oldest, 1001)
        reached = np.r_[0, np.cumsum(self.exposure_by_age(edges))]
        first, last = np.searchsorted(reached, reached[-1] * np.array([0.001, 0.999]))
        return float(edges[max(first - 1, 0)]), float(edges[last])

    def failure_ages(self, model: HazardModel) -> tuple[Array, Array]:
        """Ages and counts of all failures, with those of unknown age spread as the model expects."""
        pooled, interval = self.pooled, self.interval_spell
        share = pooled.length * model.hazard(pooled.age)
        share = share / np.bincount(pooled.pool, share, len(pooled.counts))[pooled.pool] * pooled.counts[pooled.pool]
        ages = np.r_[self.failure_age, pooled.age, (self.exit[interval] + self.interval_upper) / 2]
        return ages, np.r_[self.failure_count, share, self.length[interval]]


@dataclass(frozen=True)
class AgeGrid:
    """The likelihood's sums gathered at each distinct age, so that its cost does not grow with the stock."""

    ages: Array
    exposure: Matrix  # pattern by age, signed weights on H
    failure_ages: Array  # the ages at which h is needed
    exact: Array  # failures at each of them
    exact_by_pattern: Array
    pools: Matrix  # (pattern, pool) by failure age
    spell_ends: tuple[Array, Array]  # where each spell's entry and exit lie in `ages`
    failure_places: tuple[Array, Array]  # where each exact failure, and each entry of a pool, lies in `failure_ages`
    frailty: FrailtyTerm | None

    def sums(self, model: HazardModel) -> tuple[Array, Array, Array]:
        """Expected failures by pattern, the exact failures' log hazard, and each pool's hazard by pattern.

        The first axis of each is for several models at once.
        """
        hazard, cumulative = np.atleast_2d(model.hazard(self.failure_ages), model.cumulative(self.ages))
        in_pools = (self.pools @ hazard.T).T.reshape(len(hazard), len(self.exact_by_pattern), -1)
        return (self.exposure @ cumulative.T).T, np.log(hazard + (self.exact == 0)) @ self.exact, in_pools

    @classmethod
    def of(cls, data: LifeData) -> "AgeGrid":
        patterns, pooled = len(data.design), data.pooled
        ages, ends = distinct(np.r_[data.entry, data.exit])
        failure_ages, at = distinct(np.r_[data.failure_age, pooled.age])
        exact_at, pooled_at = np.split(at, [len(data.failure_age)])
        pool_rows = pooled.pattern * len(pooled.counts) + pooled.pool
        return cls(
            ages,
            _matrix(np.r_[-data.length, data.length], np.tile(data.pattern, 2), ends, (patterns, len(ages))),
            failure_ages,
            np.bincount(exact_at, data.failure_count, len(failure_ages)),
            np.bincount(data.pattern[data.failure_spell], data.failure_count, patterns),
            _matrix(pooled.length, pool_rows, pooled_at, (patterns * len(pooled.counts), len(failure_ages))),
            (ends[: len(data.entry)], ends[len(data.entry) :]),
            (exact_at, pooled_at),
            data.frailty,
        )

    @cached_property
    def coarsened(self) -> "AgeGrid":
        """Nearly the same sums at fewer ages, for the search for a corner."""
        ages, spread = _thinned(self.ages)
        failure_ages, failure_spread = _thinned(self.failure_ages)
        nowhere = _none(int), _none(int)
        return AgeGrid(
            ages,
            _packed(self.exposure @ spread),
            failure_ages,
            self.exact @ failure_spread,
            self.exact_by_pattern,
            _packed(self.pools @ failure_spread),
            nowhere,
            nowhere,
            self.frailty,
        )


def _matrix(values: Array, rows: Array, columns: Array, shape: tuple[int, int]) -> Matrix:
    """Values in the same place add up."""
    if _is_better_dense(shape, len(values)):
        return np.bincount(rows * shape[1] + columns, values, shape[0] * shape[1]).astype(float).reshape(shape)
    return sparse.csr_array((values, (rows, columns)), shape=shape)


def _packed(matrix: Matrix) -> Matrix:
    if isinstance(matrix, np.ndarray) or not _is_better_dense(matrix.shape, matrix.size):
        return matrix
    return matrix.toarray()


def _is_better_dense(shape: tuple[int, ...], entries: int) -> bool:
    return shape[0] * shape[1] <= 4 * entries + 20_000


def _thinned(ages: Array) -> tuple[Array, sparse.csr_array]:
    """Evenly spaced ages, and the matrix that interpolates from them."""
    if len(ages) <= _COARSE_AGES:
        return ages, sparse.eye_array(len(ages), format="csr")
    position = (ages - ages[0]) / (ages[-1] - ages[0]) * (_COARSE_AGES - 1)
    below = np.minimum(position.astype(int), _COARSE_AGES - 2)
    weights, columns = np.c_[1 - (position - below), position - below], np.c_[below, below + 1]
    spread = weights.ravel(), columns.ravel(), 2 * np.arange(len(ages) + 1)
    return np.linspace(ages[0], ages[-1], _COARSE_AGES), sparse.csr_array(spread, shape=(len(ages), _COARSE_AGES))
