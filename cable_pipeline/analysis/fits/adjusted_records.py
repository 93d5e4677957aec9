"""One type's records under all that the model holds besides the age curve, so that any curve can be fitted to them."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.fits.sizes import Sizes
from cable_pipeline.analysis.fits.spell_dates import DAYS_A_YEAR, SpellDates
from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.hazards.frailty import NO_EFFECT, FrailtyTerm, Tallies
from cable_pipeline.hazards.grouping import group, group_mean
from cable_pipeline.hazards.life_data import LifeData, Pooled
from cable_pipeline.hazards.models import HazardModel, Weibull
from cable_pipeline.hazards.year_effects import YearEffects
from cable_pipeline.threads import cached_property

NO_YEARS = YearEffects(np.zeros(0, int), np.zeros(0), np.zeros(0))


@dataclass(frozen=True)
class Adjusted:
    sizes: Sizes
    shares: np.ndarray  # of each failure without a segment, what falls to this type
    curve: HazardModel = field(default_factory=lambda: Weibull(2.0, 100.0))  # a working one, for the other terms
    frailty_shape: float = NO_EFFECT
    years: YearEffects = NO_YEARS
    shared_dispersion: float = 1.0

    @classmethod
    def of(cls, records: TypeRecords) -> "Adjusted":
        """With nothing adjusted yet."""
        return cls(Sizes(records), records.unlinked["failures"].to_numpy())

    @property
    def records(self) -> TypeRecords:
        return self.sizes.records

    @property
    def size(self) -> np.ndarray:
        return self.sizes.km

    @property
    def failures(self) -> float:
        return len(self.records.linked) + float(self.shares.sum())

    @property
    def linked_share(self) -> float:
        """The share of failures that name an id, those on forgotten cable among them."""
        named = len(self.records.linked) / self.records.forgotten.kept_share
        return named / (named + float(self.shares.sum())) if self.failures else 1.0

    def tallies(self, expected: np.ndarray, at_stake: np.ndarray) -> Tallies:
        records = self.records
        linked_share = self.linked_share * records.is_segment
        return Tallies(
            records.counts, expected, at_stake, linked_share, np.ones(len(expected)), records.forgotten.forgetting
        )

    def tallies_under(self, curve: HazardModel) -> Tallies:
        dates = self.records.dates
        expected = self.size * dates.per_km_until(dates.exit_day, curve)
        if not self.records.forgotten.forgetting:
            return self.tallies(expected, expected)
        return self.tallies(expected, self.size * dates.per_km_until(dates.stake_day, curve))

    @cached_property
    def feeder_shares(self) -> np.ndarray:
        """`shares`, for the failures that name their feeder."""
        return self.shares * self.records.unlinked["feeder_id"].notna().to_numpy()

    def on_feeders(self, curve: HazardModel, weakness: np.ndarray | float = 1.0) -> np.ndarray:
        """Each spell's part of those, in proportion to its hazard."""
        if not (self.records.pools and self.feeder_shares.any()):
            return np.zeros(len(self.size))
        return self.records.pools.by_spell(curve, self.size * weakness, self.feeder_shares)

    @cached_property
    def data(self) -> LifeData:
        """What the curves are fitted to, with like spells merged into cohorts."""
        records, dates, taper = self.records, self.records.dates, _Taper.of(self.records.dates)
        ages = *taper.ages(dates), dates.age_on(dates.stake_day)
        span = np.round(np.log(ages[1] - ages[0] + 1e-3) * 2)
        like_ages, _ = group(*(np.round(age) for age in ages), span)
        kinds = records.counts, records.is_segment, np.round(np.log(self.size) * 2)
        cohort, member = group(like_ages.take(dates.of_spell), *kinds)
        count, total_size = np.bincount(cohort).astype(float), np.bincount(cohort, self.size)
        entry, exit_, stake_ends = (
            np.bincount(cohort, age.take(dates.of_spell) * self.size) / total_size for age in ages
        )
        hit, weights = cohort[records.linked["spell"]], taper.weights(records.linked)
        forgetting = records.forgotten.forgetting
        linked_share = self.linked_share * records.is_segment[member]
        tallies = Tallies(np.bincount(hit, weights, len(count)) / count, count, count, linked_share, count, forgetting)
        at_stake = stake_ends if forgetting else None
        return LifeData(
            entry,
            exit_,
            total_size,
            failure_spell=hit,
            failure_age=_rounded(records.linked["age_years"].to_numpy()),
            failure_count=self._evened(records.linked, weights),
            repairable=True,
            pattern=np.zeros(len(member), int),
            pooled=self._pooled(taper),
            frailty=FrailtyTerm(
                tallies, self.frailty_shape, total_size / count, entry, exit_, at_stake, self.shared_dispersion
            ),
        )

    def _pooled(self, taper: "_Taper") -> Pooled:
        if not (pools := self.records.pools):
            return Pooled()
        unlinked = self.records.unlinked
        pooled = pools.pooled(self._evened(unlinked, self.shares * taper.weights(unlinked)), self.size)
        return replace(pooled, age=_rounded(pooled.age))

    def _evened(self, failures: pd.DataFrame, counts: np.ndarray) -> np.ndarray:
        """The counts with the calendar years' factors taken out, and the same total."""
        years = calendar_years(failures["day"].to_numpy())
        factors = pd.Series(self.years.factors(self.years.years), self.years.years).reindex(years, fill_value=1.0)
        evened = counts / factors.to_numpy()
        return evened * counts.sum() / evened.sum() if counts.any() else counts

    def by_year(self, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The failures observed in each of these consecutive years, and those that the spells account for."""
        records, dates, tallies = self.records, self.records.dates, self.tallies_under(self.curve)
        weight = self.size * tallies.accounted_for(self.frailty_shape) / np.maximum(tallies.expected, 1e-300) + 1e-12
        weight, life_days = np.bincount(dates.of_spell, weight), (dates.born_day, dates.entry_day, dates.exit_day)
        cohort, _ = group(*(np.floor(days / 91) for days in life_days))
        born, entry, exit_ = (group_mean(cohort, days, weight) for days in life_days)
        edges = first_days(np.r_[years, years[-1] + 1])
        reached = self.curve.cumulative(np.maximum(np.clip(edges[:, None], entry, exit_) - born, 0) / DAYS_A_YEAR)
        days, counts = (
            np.r_[records.linked["day"], records.unlinked["day"]],
            np.r_[np.ones(len(records.linked)), self.shares],
        )
        return np.histogram(days + 0.5, edges, weights=counts)[0], np.diff(reached, axis=0) @ np.bincount(
            cohort, weight
        )


@dataclass(frozen=True)
class _Taper:
    """The last year of the records enters a curve's shape by degrees, with a weight that falls to 0 at their end.

    The latest failures are those on the oldest cable ever seen, so at full weight each month's luck would swing the
    extrapolation. The level, the factors and each segment's own record take all the failures at once.
    """

    end_day: float
    days: float

    @classmethod
    def of(cls, dates: SpellDates) -> "_Taper":
        end = float(dates.exit_day.max())
        return cls(end, float(np.clip((end - dates.entry_day.min()) / 10, 1, DAYS_A_YEAR)))

    def weights(self, failures: pd.DataFrame) -> np.ndarray:
        middle = (failures["day"] + failures["days"] / 2).to_numpy()
        return np.clip((self.end_day - middle) / self.days, 1e-3, 1)

    def ages(self, dates: SpellDates) -> tuple[np.ndarray, np.ndarray]:
        """Each entry, and each exit brought forward by the time that the weights take from it."""
        at_entry, at_exit = (
            np.maximum(day - self.end_day + self.days, 0) ** 2 / (2 * self.days)
            for day in (dates.entry_day, dates.exit_day)
        )
        entry = dates.age_on(dates.entry_day)
        return entry, np.maximum(dates.age_on(dates.exit_day - (at_exit - at_entry)), entry)


def _rounded(ages: np.ndarray) -> np.ndarray:
    """To about three weeks, but for young cable. No curve can tell the difference, and there are far fewer ages."""
    return np.where(ages > 2, np.round(ages * 16) / 16, np.maximum(ages, 1e-3))


def calendar_years(days: np.ndarray) -> np.ndarray:
    return np.asarray(days, int).astype("datetime64[D]").astype("datetime64[Y]").astype(int) + 1970


def first_days(years: np.ndarray) -> np.ndarray:
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(float)
