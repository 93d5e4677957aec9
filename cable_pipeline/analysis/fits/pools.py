"""For each failure without a segment, the stock that it may have hit: its feeder's, or its whole type's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from cable_pipeline.analysis.fits.spell_dates import DAYS_A_YEAR, SpellDates
from cable_pipeline.hazards.grouping import group, group_mean
from cable_pipeline.hazards.life_data import Pooled
from cable_pipeline.hazards.models import HazardModel

_MOST_ENTRIES = 60_000
_STEPS_DAYS = (1, 7, 30, 91, 365)
_MOMENTS = 4  # at which the stock is looked at during the year of a yearly count
_UNLIKELY = 1e-6


@dataclass(frozen=True)
class Pools:
    """Like failures share a pool, and like spells a cohort. Entry i puts `share[i]` of `cohort[i]` into `pool[i]`."""

    of_failure: np.ndarray
    count: int  # of pools
    members: sparse.csc_array  # cohort by spell
    member: np.ndarray  # a spell of each cohort
    pool: np.ndarray
    cohort: np.ndarray
    age: np.ndarray
    share: np.ndarray
    feeder: np.ndarray | None = None  # by spell, a number for its feeder, if any failure names one

    def among(self, spells: np.ndarray) -> "Pools":
        """For sizes that are sums over spells with the same dates and feeder as each of these."""
        return replace(self, members=self.members[:, spells])

    def pooled(self, counts: np.ndarray, size: np.ndarray, pattern: np.ndarray | None = None) -> Pooled:
        """The likelihood's term, for failures of these weights on spells of this size."""
        patterns = np.zeros(len(self.pool), int) if pattern is None else pattern[self.member][self.cohort]
        return Pooled(self._by_pool(counts), self.pool, self.age, self._lengths(size), patterns)

    def hazard(self, curve: HazardModel, size: np.ndarray) -> np.ndarray:
        """For each failure, that of its whole pool."""
        return np.bincount(self.pool, self._lengths(size) * curve.hazard(self.age))[self.of_failure]

    def by_spell(self, curve: HazardModel, size: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """Each spell's share of these failures, in proportion to its hazard."""
        per_size = self.share * curve.hazard(self.age)
        totals = np.bincount(self.pool, self._lengths(size) * curve.hazard(self.age))
        per_size *= (self._by_pool(counts) / np.maximum(totals, 1e-300))[self.pool]
        return size * (self.members.T @ np.bincount(self.cohort, per_size, len(self.member)))

    def means(self, curve: HazardModel, size: np.ndarray, columns: Sequence[np.ndarray]) -> np.ndarray:
        """For each failure, the mean of these columns over the spells that it may have hit."""
        shape = self.count, len(self.member)
        by_cohort = sparse.csr_array((self.share * curve.hazard(self.age), (self.pool, self.cohort)), shape=shape)
        sums = np.column_stack([by_cohort @ (self.members @ (column * size)) for column in columns])
        return (sums / np.maximum(by_cohort @ (self.members @ size), 1e-300)[:, None])[self.of_failure]

    def _by_pool(self, counts: np.ndarray) -> np.ndarray:
        return np.bincount(self.of_failure, counts, self.count)

    def _lengths(self, size: np.ndarray) -> np.ndarray:
        return (self.members @ size)[self.cohort] * self.share


def find_pools(spells: pd.DataFrame, dates: SpellDates, pattern: np.ndarray, failures: pd.DataFrame) -> Pools:
    by_feeder = failures["feeder_id"].notna().to_numpy()
    parts, feeder = [], None
    if by_feeder.any():
        area, feeders = pd.factorize(failures["feeder_id"][by_feeder])
        feeder = feeders.get_indexer(spells["feeder_id"])
        parts.append(_pools_within(spells, dates, pattern, feeder, failures[by_feeder], area))
    if not by_feeder.all():
        everywhere = np.zeros(len(spells), int), failures[~by_feeder], np.zeros(np.sum(~by_feeder), int)
        parts.append(_pools_within(spells, dates, pattern, *everywhere))
    if len(parts) == 1:
        return replace(parts[0], feeder=feeder)
    first, second = parts
    of_failure = np.zeros(len(failures), int)
    of_failure[by_feeder], of_failure[~by_feeder] = first.of_failure, second.of_failure + first.count
    return Pools(
        of_failure,
        first.count + second.count,
        sparse.vstack([first.members, second.members], "csc"),
        np.r_[first.member, second.member],
        np.r_[first.pool, second.pool + first.count],
        np.r_[first.cohort, second.cohort + len(first.member)],
        np.r_[first.age, second.age],
        np.r_[first.share, second.share],
        feeder,
    )


def _pools_within(
    spells: pd.DataFrame,
    dates: SpellDates,
    pattern: np.ndarray,
    spell_area: np.ndarray,
    failures: pd.DataFrame,
    area: np.ndarray,
) -> Pools:
    """Each failure lies on the spells of its own area. Days are rounded if there are many entries."""
    day, span, is_typed = (failures[name].to_numpy(float) for name in ("day", "days", "is_typed"))
    low, high = failures["age_min"].fillna(0).to_numpy(), failures["age_max"].fillna(1e4).to_numpy()
    rows = np.flatnonzero(spell_area >= 0)
    alike, member = group(spell_area[rows], dates.of_spell[rows], pattern[rows])
    member = rows[member]
    of_alike, length = dates.of_spell[member], np.bincount(alike, spells["length_km"].to_numpy()[rows])
    cohort = np.arange(len(member))
    for step in _STEPS_DAYS:
        rounded = (np.floor(days[dates.of_spell[member]] / step) for days in dates.life_days)
        merged, kept = group(spell_area[member], *rounded, pattern[member])
        cohort, member = merged[cohort], member[kept]
        of_failure, first = group(area, np.floor(day / step), span, low, high, is_typed)
        cohorts_in = np.bincount(spell_area[member])
        if cohorts_in[area[first]].sum() <= _MOST_ENTRIES:
            break
    pool, hit, moment = _pairs(area[first], cohorts_in, span[first])
    when = group_mean(of_failure, day, failures["failures"].to_numpy() + 1e-12)[pool] + moment
    born, entry, exit_ = (group_mean(cohort, days[of_alike], length)[hit] for days in dates.life_days)
    age = (when - born) / DAYS_A_YEAR
    slack = np.maximum(1 - (high - low), 0)[first] / 2 + 1e-9  # a guess of one age means the year around it
    standing = (when >= entry) & (when <= exit_ + 1) & (age > 0)
    within = standing & (age >= (low[first] - slack)[pool]) & (age <= (high[first] + slack)[pool])
    # A guess that fits no cable says nothing of the age, but the failure still happened; if it can, on another type.
    fit = standing.astype(int) + within
    best_fit = np.zeros(len(first), int)
    np.maximum.at(best_fit, pool, fit)
    share = np.where(span[first] > 1, span[first] / DAYS_A_YEAR / _MOMENTS, 1.0)
    share *= np.where((best_fit < 2) & (is_typed[first] == 0), _UNLIKELY, 1)
    used = fit == best_fit[pool]
    return Pools(
        of_failure,
        len(first),
        sparse.csc_array(
            (np.ones(len(rows)), cohort[alike], np.r_[0, np.cumsum(spell_area >= 0)]), (len(member), len(spells))
        ),
        member,
        pool[used],
        hit[used],
        np.maximum(np.round(age[used] * 2 * DAYS_A_YEAR), 1) / (2 * DAYS_A_YEAR),
        share[pool[used]],
    )


def _pairs(area: np.ndarray, cohorts_in: np.ndarray, span: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each pool with each cohort of its area, at each of its moments. The cohorts are in the order of their areas."""
    moments = np.where(span > 1, _MOMENTS, 1)
    sizes = cohorts_in[area] * moments
    pool = np.repeat(np.arange(len(area)), sizes)
    place, nth = np.divmod(np.arange(len(pool)) - (np.cumsum(sizes) - sizes)[pool], moments[pool])
    first_cohort = np.cumsum(cohorts_in) - cohorts_in
    return pool, first_cohort[area][pool] + place, span[pool] * (nth + 0.5) / moments[pool]
