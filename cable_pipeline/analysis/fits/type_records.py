"""One cable type's records, taken from the store and put in the form that the likelihood needs."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cable_pipeline.analysis.fits.factors import Factor, choose_factors
from cable_pipeline.analysis.records.type_names import stands_without_records
from cable_pipeline.errors import InputError
from cable_pipeline.hazards.grouping import group, group_mean
from cable_pipeline.hazards.life_data import LifeData, Pooled
from cable_pipeline.settings import Settings, TypeSettings
from cable_pipeline.warehouse.store import Store, sql_file

DAYS_A_YEAR = 365.25
_MOST_POOL_ENTRIES = 60_000


@dataclass(frozen=True)
class TypeRecords:
    """Spells and failures; or else a life table, or observed rates. Days are counted from 1970."""

    name: str
    settings: TypeSettings
    spells: pd.DataFrame
    failures: pd.DataFrame  # `spell` is a position in `spells`, or -1
    lifetimes: pd.DataFrame = field(default_factory=pd.DataFrame)
    rates: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def unit(self) -> str:
        return "unit" if len(self.lifetimes) else "km"

    @cached_property
    def linked(self) -> pd.DataFrame:
        return self.failures[self.failures["spell"] >= 0]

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
        spells = self.spells
        data = LifeData.from_segments(
            spells["entry_age_years"],
            spells["exit_age_years"],
            spells["length_km"],
            self.linked["spell"],
            self.linked["age_years"],
            factors={factor.name: factor.acts_on(spells) for factor in self.factors},
        )
        unlinked = self.failures[self.failures["spell"] < 0]
        return replace(data, pooled=_pools(spells, data.pattern, unlinked)) if len(unlinked) and len(spells) else data

    def before(self, day: int) -> "TypeRecords":
        """The records as they stood at the start of a day."""
        kept = (self.spells["entry_day"] < day).to_numpy()
        spells = self.spells[kept].reset_index(drop=True)
        cut = np.maximum(spells["exit_day"] - day, 0)
        spells = spells.assign(
            exit_day=spells["exit_day"] - cut, exit_age_years=spells["exit_age_years"] - cut / DAYS_A_YEAR
        )
        failures = self.failures[self.failures["day"] < day]
        position = np.r_[np.cumsum(kept) - 1, -1]
        return replace(self, spells=spells, failures=failures.assign(spell=position[failures["spell"]]))


def all_records(store: Store, settings: Settings) -> dict[str, TypeRecords]:
    names = [name for (name,) in store.execute(sql_file("fits/cable_types"))]
    names += [
        name
        for name, entry in settings.types.items()
        if name not in names and not entry.split_at and stands_without_records(settings, name)
    ]
    return {name: load_records(store, settings, name) for name in sorted(names)}


def load_records(store: Store, settings: Settings, name: str) -> TypeRecords:
    spells = store.frame(sql_file("fits/type_spells"), cable_type=name, factors=settings.for_type(name).hazard.factors)
    failures = store.frame(sql_file("fits/type_failures"), cable_type=name)
    failures["spell"] = positions(spells["phase"], failures["phase"])
    lifetimes = store.frame("FROM core.lifetimes WHERE cable_type = $name ORDER BY file, line", name=name)
    rates = store.frame(
        "SELECT *, year - installed_year AS age FROM core.rates WHERE cable_type = $name ORDER BY file, line", name=name
    )
    kinds = [
        kind
        for kind, rows in (("outages or yearly counts", spells), ("lifetimes", lifetimes), ("rates", rates))
        if len(rows)
    ]
    if (
        len(lifetimes)
        and len(kinds) == 1
        and store.value("SELECT count(*) FROM life.stock WHERE cable_type = $name", name=name)
    ):
        kinds.append("a stock in km")
    if len(kinds) > 1:
        raise InputError(
            f'The cable type "{name}" has both {" and ".join(kinds)}, which cannot share one hazard. '
            "Give one of them another cable_type."
        )
    return TypeRecords(name, settings.for_type(name), spells, failures, lifetimes, rates)


def positions(keys: pd.Series, wanted: pd.Series) -> np.ndarray:
    """The last row with each wanted key, or -1. Keys are whole numbers, and -1 stands for none."""
    lookup = np.full(max(keys.to_numpy().max(initial=0), wanted.to_numpy().max(initial=0)) + 2, -1)
    lookup[keys.to_numpy()] = np.arange(len(keys))
    lookup[-1] = -1
    return lookup[wanted.to_numpy()]


def _pools(spells: pd.DataFrame, pattern: np.ndarray, failures: pd.DataFrame) -> Pooled:
    """For each failure without a segment, the stock that it may have hit. Days are rounded if there are many."""
    length, entry, exit_ = (spells[name].to_numpy(float) for name in ("length_km", "entry_day", "exit_day"))
    born = exit_ - spells["exit_age_years"].to_numpy() * DAYS_A_YEAR
    day, span, counts = (failures[name].to_numpy(float) for name in ("day", "days", "failures"))
    low, high = failures["age_min"].fillna(0).to_numpy(), failures["age_max"].fillna(1e4).to_numpy()
    cohort = member = np.arange(len(spells))
    for step in (1, 7, 30, 91, 365):
        merged, kept = group(*(days[member] // step for days in (born.round(), entry, exit_)), pattern[member])
        cohort, member = merged[cohort], member[kept]
        pool, first = group(day // step, span, low, high)
        if len(member) * len(first) <= _MOST_POOL_ENTRIES:
            break
    born, entry, exit_ = (group_mean(cohort, days, length) for days in (born, entry, exit_))
    # A guess of one age means the year around it.
    slack = np.maximum(1 - (high - low), 0)[first] / 2 + 1e-9
    entries = []
    for at, (start, days) in enumerate(zip(group_mean(pool, day, counts), span[first], strict=True)):
        moments = start + days * ((np.arange(4) + 0.5) / 4 if days > 1 else np.array([0.5]))[:, None]
        age = (moments - born) / DAYS_A_YEAR
        standing = (moments >= entry) & (moments <= exit_ + 1) & (age > 0)
        within = standing & (age >= low[first[at]] - slack[at]) & (age <= high[first[at]] + slack[at])
        # A guess that fits no cable says nothing of the age, but the failure still happened.
        moment, hit = np.nonzero(within if within.any() else standing if standing.any() else np.ones_like(within))
        share = days / DAYS_A_YEAR / 4 if days > 1 else 1.0
        entries.append(
            (
                np.full(len(hit), at),
                np.maximum(np.round(age[moment, hit] * 2 * DAYS_A_YEAR), 1) / (2 * DAYS_A_YEAR),
                hit,
                np.full(len(hit), share),
            )
        )
    in_pool, ages, hit, share = (np.concatenate(column) for column in zip(*entries, strict=True))
    return Pooled(
        np.bincount(pool, counts), in_pool, ages, np.bincount(cohort, length)[hit] * share, pattern[member][hit]
    )
