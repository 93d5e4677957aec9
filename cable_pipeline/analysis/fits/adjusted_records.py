"""One type's records under all that the model holds besides the age curve, so that any curve can be fitted to them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cable_pipeline.analysis.fits.factors import Factor
from cable_pipeline.analysis.fits.pools import DAYS_A_YEAR
from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.hazards.frailty import NO_EFFECT, FrailtyTerm, Tallies
from cable_pipeline.hazards.grouping import group, group_mean
from cable_pipeline.hazards.life_data import LifeData, Pooled
from cable_pipeline.hazards.models import HazardModel, Weibull
from cable_pipeline.hazards.support import Term
from cable_pipeline.hazards.year_effects import YearEffects

NO_YEARS = YearEffects(np.zeros(0, int), np.zeros(0), np.zeros(0))


@dataclass(frozen=True)
class Adjusted:
    records: TypeRecords
    shares: np.ndarray  # of each failure without a segment, what falls to this type
    curve: HazardModel = field(default_factory=lambda: Weibull(2.0, 100.0))  # a working one, for the other terms
    frailty_shape: float = NO_EFFECT
    length_exponent: float = 1.0
    terms: Mapping[Factor, Term] = field(default_factory=dict)  # logarithms of the proportional factors
    years: YearEffects = NO_YEARS
    shared_dispersion: float = 1.0

    @property
    def failures(self) -> float:
        return len(self.records.linked) + float(self.shares.sum())

    @property
    def linked_share(self) -> float:
        """The share of failures that name an id, those on forgotten cable among them."""
        named = len(self.records.linked) / self.records.forgotten.kept_share
        return named / (named + float(self.shares.sum())) if self.failures else 1.0

    @cached_property
    def usual_km(self) -> float:
        """The length at which the exponent changes nothing, chosen so that the curve stays the type's mean per km."""
        power, km_years = self.length_exponent - 1, self.records.km_years
        if abs(power) < 1e-9 or not km_years.any():
            return 1.0
        return float(np.average(self.records.spells["length_km"] ** power, weights=km_years) ** (1 / power))

    @cached_property
    def size(self) -> np.ndarray:
        """By spell, the length of cable without any factor that fails as often."""
        length = self.records.spells["length_km"].to_numpy()
        logs = sum(term.applied * self.records.column_of(factor) for factor, term in self.terms.items())
        return length * (length / self.usual_km) ** (self.length_exponent - 1) * np.exp(logs)

    def tallies(self, expected: np.ndarray, at_stake: np.ndarray) -> Tallies:
        records = self.records
        linked_share = self.linked_share * records.is_segment
        return Tallies(
            records.counts, expected, at_stake, linked_share, np.ones(len(expected)), records.forgotten.forgetting
        )

    def tallies_under(self, curve: HazardModel) -> Tallies:
        records = self.records
        at_entry = curve.cumulative(records.spells["entry_age_years"].to_numpy())
        expected = self.size * (curve.cumulative(records.spells["exit_age_years"].to_numpy()) - at_entry)
        if not records.forgotten.forgetting:
            return self.tallies(expected, expected)
        return self.tallies(expected, self.size * (curve.cumulative(records.stake_ages) - at_entry))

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
        records, taper = self.records, _Taper.of(self.records.spells)
        ages = *taper.ages(records.spells), records.stake_ages
        span = np.round(np.log(ages[1] - ages[0] + 1e-3) * 2)
        kinds = records.counts, records.is_segment, np.round(np.log(self.size) * 2), span
        cohort, member = group(*(np.round(age) for age in ages), *kinds)
        entry, exit_, stake_ends = (group_mean(cohort, age, self.size) for age in ages)
        count, total_size = np.bincount(cohort).astype(float), np.bincount(cohort, self.size)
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

    def by_year(self, curve: HazardModel, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The failures observed in each of these consecutive years, and those that the spells account for."""
        records, spells, tallies = self.records, self.records.spells, self.tallies_under(curve)
        weight = self.size * tallies.accounted_for(self.frailty_shape) / np.maximum(tallies.expected, 1e-300) + 1e-12
        entry, exit_ = spells["entry_day"].to_numpy(float), spells["exit_day"].to_numpy(float)
        born = exit_ - spells["exit_age_years"].to_numpy() * DAYS_A_YEAR
        cohort, _ = group(*(days // 91 for days in (born, entry, exit_)))
        born, entry, exit_ = (group_mean(cohort, days, weight) for days in (born, entry, exit_))
        edges = first_days(np.r_[years, years[-1] + 1])
        reached = curve.cumulative(np.maximum(np.clip(edges[:, None], entry, exit_) - born, 0) / DAYS_A_YEAR)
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
    def of(cls, spells: pd.DataFrame) -> "_Taper":
        end = float(spells["exit_day"].max())
        return cls(end, float(np.clip((end - spells["entry_day"].min()) / 10, 1, DAYS_A_YEAR)))

    def weights(self, failures: pd.DataFrame) -> np.ndarray:
        middle = (failures["day"] + failures["days"] / 2).to_numpy()
        return np.clip((self.end_day - middle) / self.days, 1e-3, 1)

    def ages(self, spells: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """Each spell's entry, and its exit brought forward by the time that the weights take from it."""
        at_entry, at_exit = (
            np.maximum(spells[day].to_numpy() - self.end_day + self.days, 0) ** 2 / (2 * self.days)
            for day in ("entry_day", "exit_day")
        )
        entry = spells["entry_age_years"].to_numpy()
        return entry, np.maximum(spells["exit_age_years"].to_numpy() - (at_exit - at_entry) / DAYS_A_YEAR, entry)


def _rounded(ages: np.ndarray) -> np.ndarray:
    """To about three weeks, but for young cable. No curve can tell the difference, and there are far fewer ages."""
    return np.where(ages > 2, np.round(ages * 16) / 16, np.maximum(ages, 1e-3))


def calendar_years(days: np.ndarray) -> np.ndarray:
    return np.asarray(days, int).astype("datetime64[D]").astype("datetime64[Y]").astype(int) + 1970


def first_days(years: np.ndarray) -> np.ndarray:
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(float)
