"""What follows from the dates of a type's spells and failures alone, and so is the same in every round of its fit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.analysis.fits.spell_dates import DAYS_A_YEAR, SpellDates
from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.hazards.grouping import distinct, group
from cable_pipeline.threads import cached_property


@dataclass(frozen=True)
class DatedFailures:
    weight: np.ndarray  # under the taper
    year: np.ndarray


@dataclass(frozen=True)
class Timeline:
    records: TypeRecords

    @cached_property
    def _taper(self) -> "_Taper":
        return _Taper.of(self.records.dates)

    @cached_property
    def ages(self) -> tuple[np.ndarray, ...]:
        """By set of dates: at entry, at the tapered exit, and at the end of the time at stake."""
        dates = self.records.dates
        return *self._taper.ages(dates), dates.age_on(dates.stake_day)

    @cached_property
    def like_spells(self) -> np.ndarray:
        """By spell, a number that those with about the same ages and with as many failures share."""
        records, (entry, exit_, _) = self.records, self.ages
        like_ages, _ = group(*(np.round(age) for age in self.ages), np.round(np.log(exit_ - entry + 1e-3) * 2))
        return group(like_ages.take(records.dates.of_spell), records.counts, records.is_segment)[0]

    @cached_property
    def like_quarters(self) -> np.ndarray:
        """By set of dates, a number that those in the same quarters of a year share."""
        return group(*(np.floor(days / 91) for days in self.records.dates.life_days))[0]

    @cached_property
    def linked(self) -> DatedFailures:
        return self._dated(self.records.linked)

    @cached_property
    def unlinked(self) -> DatedFailures:
        return self._dated(self.records.unlinked)

    def _dated(self, failures: pd.DataFrame) -> DatedFailures:
        days, place = distinct(failures["day"].to_numpy())
        return DatedFailures(self._taper.weights(failures), calendar_years(days)[place])

    @cached_property
    def failure_ages(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct rounded ages of the linked failures, and each failure's place among them."""
        return distinct(rounded_ages(self.records.linked["age_years"].to_numpy()))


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


def rounded_ages(ages: np.ndarray) -> np.ndarray:
    """To about three weeks, but for young cable. No curve can tell the difference, and there are far fewer ages."""
    return np.where(ages > 2, np.round(ages * 16) / 16, np.maximum(ages, 1e-3))


def calendar_years(days: np.ndarray) -> np.ndarray:
    return np.asarray(days, int).astype("datetime64[D]").astype("datetime64[Y]").astype(int) + 1970


def first_days(years: np.ndarray) -> np.ndarray:
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(float)
