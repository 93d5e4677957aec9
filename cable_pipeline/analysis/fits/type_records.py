"""One cable type's records, and the form of them that the likelihood needs."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.fits.factors import Factor, choose_factors, values_of
from cable_pipeline.analysis.fits.forgotten import ForgottenCable
from cable_pipeline.analysis.fits.pools import Pools, find_pools
from cable_pipeline.analysis.fits.spell_dates import DAYS_A_YEAR, SpellDates
from cable_pipeline.hazards.grouping import group
from cable_pipeline.hazards.life_data import LifeData
from cable_pipeline.hazards.models import Exponential
from cable_pipeline.settings import TypeSettings
from cable_pipeline.threads import cached_property


@dataclass(frozen=True)
class Cells:
    """Sets of spells with the same dates, the same factors and the same pools."""

    of_spell: np.ndarray
    member: np.ndarray  # a spell of each cell
    factors: list[np.ndarray]  # for each factor, the cells on which it acts
    pools: Pools | None  # over the cells

    def total(self, by_spell: np.ndarray) -> np.ndarray:
        return np.bincount(self.of_spell, by_spell)


@dataclass(frozen=True)
class TypeRecords:
    """Spells and failures; or else a life table, or observed rates. Days are counted from 1970."""

    name: str
    settings: TypeSettings
    spells: pd.DataFrame  # the phase, length and possible factors of each
    dates: SpellDates
    failures: pd.DataFrame  # `spell` is a position in `spells`, or -1
    lifetimes: pd.DataFrame = field(default_factory=pd.DataFrame)
    rates: pd.DataFrame = field(default_factory=pd.DataFrame)
    forgotten: ForgottenCable = field(default_factory=ForgottenCable)

    @property
    def unit(self) -> str:
        return "unit" if len(self.lifetimes) else "km"

    @cached_property
    def linked(self) -> pd.DataFrame:
        return self.failures[["spell", "day", "days", "age_years"]].take(np.flatnonzero(self.failures["spell"] >= 0))

    @cached_property
    def unlinked(self) -> pd.DataFrame:
        return self.failures[self.failures["spell"] < 0]

    @cached_property
    def pools(self) -> Pools | None:
        has_pools = len(self.unlinked) and len(self.spells)
        return self._pools_by(np.zeros(len(self.spells), int)) if has_pools else None

    def _pools_by(self, pattern: np.ndarray) -> Pools:
        return find_pools(self.spells, self.dates, pattern, self.unlinked)

    @cached_property
    def is_segment(self) -> np.ndarray:
        """By spell: it is not a piece of a vintage."""
        return (self.spells["phase"] >= 0).to_numpy()

    @cached_property
    def km_years(self) -> np.ndarray:
        dates = self.dates
        years = (dates.exit_day - dates.entry_day) / DAYS_A_YEAR
        return self.spells["length_km"].to_numpy() * years.take(dates.of_spell)

    @cached_property
    def log_length(self) -> np.ndarray:
        return np.log(self.spells["length_km"].to_numpy())

    @cached_property
    def groups(self) -> pd.Categorical:
        return self.groups_of(self.spells)

    def groups_of(self, rows: pd.DataFrame) -> pd.Categorical:
        """The group with which each of these spells or segments shares a frailty, or null."""
        column = self.settings.hazard.shared_by
        codes, values = pd.factorize(values_of(rows, column)) if column else (np.full(len(rows), -1), [])
        names = pd.Categorical(pd.Series([*(str(value) or None for value in values), None], dtype="str"))
        return names.take(codes)

    def column_of(self, factor: Factor) -> np.ndarray:
        """By spell: the factor acts on it."""
        if factor not in self._columns:
            self._columns[factor] = factor.acts_on(self.spells)
        return self._columns[factor]

    @cached_property
    def _columns(self) -> dict[Factor, np.ndarray]:
        return {}

    def cells(self, factors: tuple[Factor, ...]) -> Cells:
        if factors not in self._cells:
            columns, pools = [self.column_of(factor) for factor in factors], self.pools
            feeder = [pools.feeder] if pools and pools.feeder is not None else []
            of_spell, member = group(self.dates.of_spell, *feeder, *columns)
            acts = [column[member] for column in columns]
            self._cells[factors] = Cells(of_spell, member, acts, pools.among(member) if pools else None)
        return self._cells[factors]

    @cached_property
    def _cells(self) -> dict[tuple[Factor, ...], Cells]:
        return {}

    @cached_property
    def counts(self) -> np.ndarray:
        """Failures on each spell."""
        return np.bincount(self.linked["spell"], minlength=len(self.spells))

    @cached_property
    def factors(self) -> list[Factor]:
        return choose_factors(self.settings.hazard.factors, self.spells, self.counts)

    @cached_property
    def data(self) -> LifeData:
        if len(self.lifetimes):
            table = self.lifetimes
            return LifeData.from_lifetimes(
                table["age"],
                table["failed"],
                entry_age=table["entry_age"].fillna(0),
                age_upper=table["age_upper"],
                count=table["count"].fillna(1),
            )
        if len(self.rates):
            age, failures = self.rates["age"].to_numpy(float), self.rates["failures"].to_numpy(float)
            entry, failed = np.maximum(age - 0.5, 0), np.flatnonzero(failures)
            return LifeData.from_segments(
                entry,
                age + 0.5,
                self.rates["length_km"],
                failed,
                np.maximum(age, 0.25)[failed],
                failure_count=failures[failed],
            )
        return self._spell_data()

    def _spell_data(self) -> LifeData:
        """Spells without a failure are merged where they have the same dates and factors."""
        spells, columns = self.spells, {factor.name: self.column_of(factor) for factor in self.factors}
        dates = self.dates
        row, member = group(dates.of_spell, *columns.values())
        failed = np.flatnonzero(self.counts)
        row[failed] = len(member) + np.arange(len(failed))
        row, member = group(row)
        length = spells["length_km"].to_numpy()
        total = np.bincount(row, length)
        data = LifeData.from_segments(
            dates.age_on(dates.entry_day)[dates.of_spell[member]],
            dates.age_on(dates.exit_day)[dates.of_spell[member]],
            total,
            row[self.linked["spell"]],
            self.linked["age_years"],
            factors={name: column[member] for name, column in columns.items()},
        )
        data = replace(data, merged=total**2 / np.bincount(row, length**2))
        if not (len(self.unlinked) and len(spells)):
            return data
        pattern = data.pattern[row]
        return replace(
            data, pooled=self._pools_by(pattern).pooled(self.unlinked["failures"].to_numpy(), length, pattern)
        )

    def as_registered(self, shares: np.ndarray) -> "TypeRecords":
        """The records for the plain fits: no cable with an estimated value, and these `shares` of unlinked failures."""
        is_stated = ~self.spells["is_estimated"].to_numpy(bool)
        counts = self.failures["failures"].to_numpy(copy=True)
        if self.pools:
            length, steady = self.spells["length_km"].to_numpy(), Exponential(1.0)
            on_stated = self.pools.hazard(steady, length * is_stated) / self.pools.hazard(steady, length)
            counts[self.failures["spell"] < 0] = shares * on_stated
        return self._only(is_stated, self.failures.assign(failures=counts)[counts > 1e-9])

    def _only(self, kept: np.ndarray, failures: pd.DataFrame) -> "TypeRecords":
        """These spells, with those of these failures that may lie on them."""
        spells = self.spells if kept.all() else self.spells.take(np.flatnonzero(kept)).reset_index(drop=True)
        position = np.r_[np.cumsum(kept) - 1, -1]
        failures = failures[np.r_[kept, kept.any()][failures["spell"]]]
        if (by_feeder := failures["feeder_id"].notna()).any():
            failures = failures[~by_feeder | failures["feeder_id"].isin(spells["feeder_id"].dropna().unique())]
        return replace(
            self,
            spells=spells,
            dates=self.dates.only(kept),
            failures=failures.assign(spell=position[failures["spell"]]),
        )

    def before(self, day: int) -> "TypeRecords":
        """The records as they stood at the start of a day."""
        if (self.dates.exit_day <= day).all() and (self.failures["day"] < day).all():
            return self
        earlier = self._only(
            (self.dates.entry_day < day).take(self.dates.of_spell), self.failures[self.failures["day"] < day]
        )
        dates = earlier.dates.cut_off(day, keeps_stake=bool(self.forgotten.forgetting))
        return replace(earlier, dates=dates)


def positions(keys: pd.Series, wanted: pd.Series) -> np.ndarray:
    """The last row with each wanted key, or -1. Keys are whole numbers, and -1 stands for none."""
    lookup = np.full(max(keys.to_numpy().max(initial=0), wanted.to_numpy().max(initial=0)) + 2, -1, np.int32)
    lookup[keys.to_numpy()] = np.arange(len(keys))
    lookup[-1] = -1
    return lookup[wanted.to_numpy()].astype(int)
