"""One type's records under all that the model holds besides the age curve, so that any curve can be fitted to them."""

from dataclasses import dataclass, field, replace

import numpy as np

from cable_pipeline.analysis.fits.sizes import Sizes
from cable_pipeline.analysis.fits.spell_dates import DAYS_A_YEAR
from cable_pipeline.analysis.fits.timeline import DatedFailures, Timeline, first_days, rounded_ages
from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.hazards.frailty import NO_EFFECT, FrailtyTerm, Tallies
from cable_pipeline.hazards.grouping import group, group_mean, nearest_whole
from cable_pipeline.hazards.life_data import LifeData, Pooled
from cable_pipeline.hazards.models import HazardModel, Weibull
from cable_pipeline.hazards.year_effects import YearEffects
from cable_pipeline.threads import cached_property

NO_YEARS = YearEffects(np.zeros(0, int), np.zeros(0), np.zeros(0))


@dataclass(frozen=True)
class Adjusted:
    sizes: Sizes
    timeline: Timeline
    shares: np.ndarray  # of each failure without a segment, what falls to this type
    curve: HazardModel = field(default_factory=lambda: Weibull(2.0, 100.0))  # a working one, for the other terms
    frailty_shape: float = NO_EFFECT
    years: YearEffects = NO_YEARS
    shared_dispersion: float = 1.0

    @classmethod
    def of(cls, records: TypeRecords) -> "Adjusted":
        """With nothing adjusted yet."""
        return cls(Sizes(records), Timeline(records), records.unlinked["failures"].to_numpy())

    @property
    def records(self) -> TypeRecords:
        return self.sizes.records

    @property
    def size(self) -> np.ndarray:
        return self.sizes.km

    @property
    def failures(self) -> float:
        return len(self.records.linked) + float(self.shares.sum())

    def failures_since(self, day: float) -> tuple[float, float]:
        """Those that name a segment, and the type's share of the others."""
        linked, unlinked = (own["day"].to_numpy() >= day for own in (self.records.linked, self.records.unlinked))
        return float(linked.sum()), float(self.shares @ unlinked)

    @property
    def linked_share(self) -> float:
        """The share of failures that name an id, those on forgotten cable among them."""
        named = len(self.records.linked) / self.records.forgotten.kept_share
        return named / (named + float(self.shares.sum())) if self.failures else 1.0

    def tallies(self, expected: np.ndarray, at_stake: np.ndarray) -> Tallies:
        records = self.records
        share = self.linked_share if records.is_segment.all() else self.linked_share * records.is_segment
        linked_share, count = (np.broadcast_to(own, len(expected)) for own in (share, 1.0))
        return Tallies(records.counts, expected, at_stake, linked_share, count, records.forgotten.forgetting)

    def tallies_under(self, curve: HazardModel) -> Tallies:
        dates = self.records.dates

        def until(day: np.ndarray) -> np.ndarray:
            return self.size * dates.per_km_until(day, curve).take(dates.of_spell)

        expected = until(dates.exit_day)
        return self.tallies(expected, until(dates.stake_day) if self.records.forgotten.forgetting else expected)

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
        """What the curves are fitted to, with like spells merged into cohorts, and the failures of one age into one."""
        records, timeline, forgetting = self.records, self.timeline, self.records.forgotten.forgetting
        cohort, member = group(timeline.like_spells, nearest_whole(self.sizes.log_km * 2))
        count, total_size = np.bincount(cohort).astype(float), np.bincount(cohort, self.size)

        def mean(age: np.ndarray) -> np.ndarray:
            return np.bincount(cohort, age.take(records.dates.of_spell) * self.size) / total_size

        entry_age, exit_age, stake_age = timeline.ages
        entry, exit_, stake_ends = mean(entry_age), mean(exit_age), mean(stake_age) if forgetting else None
        failures = np.bincount(cohort[records.linked["spell"]], timeline.linked.weight, len(count)) / count
        tallies = Tallies(failures, count, count, self.linked_share * records.is_segment[member], count, forgetting)
        ages, place = timeline.failure_ages
        return LifeData(
            entry,
            exit_,
            total_size,
            failure_spell=np.zeros(len(ages), int),  # the frailty's tallies say where they were
            failure_age=ages,
            failure_count=np.bincount(place, self._evened(timeline.linked, 1.0), len(ages)),
            repairable=True,
            pattern=np.zeros(len(member), int),
            pooled=self._pooled(),
            frailty=FrailtyTerm(
                tallies, self.frailty_shape, total_size / count, entry, exit_, stake_ends, self.shared_dispersion
            ),
        )

    def _pooled(self) -> Pooled:
        if not (pools := self.records.pools):
            return Pooled()
        pooled = pools.pooled(self._evened(self.timeline.unlinked, self.shares), self.size)
        return replace(pooled, age=rounded_ages(pooled.age))

    def _evened(self, failures: DatedFailures, shares: np.ndarray | float) -> np.ndarray:
        """The tapered counts with the calendar years' factors taken out, and the same total."""
        counts, years = shares * failures.weight, self.years.years
        factors = np.ones(max(failures.year.max(initial=0), years.max(initial=0)) + 1)
        factors[years] = self.years.factors(years)
        evened = counts / factors[failures.year]
        return evened * (counts.sum() / evened.sum()) if counts.any() else counts

    def by_year(self, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The failures observed in each of these consecutive years, and those that the spells account for."""
        dates, timeline, tallies = self.records.dates, self.timeline, self.tallies_under(self.curve)
        per_km = np.maximum(dates.per_km_until(dates.exit_day, self.curve), 1e-300)
        weight = dates.total(tallies.accounted_for(self.frailty_shape)) / per_km + 1e-12
        born, entry, exit_ = (group_mean(timeline.like_quarters, days, weight) for days in dates.life_days)
        edges = first_days(np.r_[years, years[-1] + 1])
        reached = self.curve.cumulative(np.maximum(np.clip(edges[:, None], entry, exit_) - born, 0) / DAYS_A_YEAR)
        linked, unlinked = (
            np.bincount(own.year, shares, years[-1] + 1)[years]
            for own, shares in ((timeline.linked, None), (timeline.unlinked, self.shares))
        )
        return linked + unlinked, np.diff(reached, axis=0) @ np.bincount(timeline.like_quarters, weight)
