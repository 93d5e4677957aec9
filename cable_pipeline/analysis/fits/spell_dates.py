"""The distinct sets of dates among a type's spells. A large register has far fewer of them than segments."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.hazards.grouping import group, nearest_whole
from cable_pipeline.hazards.models import HazardModel

DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class SpellDates:
    """But for `of_spell`, each array has an entry for each set of dates. Days are counted from 1970."""

    of_spell: np.ndarray
    born_day: np.ndarray
    entry_day: np.ndarray
    exit_day: np.ndarray
    stake_day: np.ndarray  # up to which a failure could have led to the spell's being forgotten

    @classmethod
    def of(cls, spells: pd.DataFrame) -> "SpellDates":
        entry, exit_, stake = (spells[f"{name}_day"].to_numpy() for name in ("entry", "exit", "stake"))
        born = nearest_whole(exit_ - spells["exit_age_years"].to_numpy() * DAYS_A_YEAR)
        of_spell, member = group(born, entry, exit_, stake)
        return cls(of_spell, *(days[member].astype(float) for days in (born, entry, exit_, stake)))

    @property
    def life_days(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.born_day, self.entry_day, self.exit_day

    def only(self, spells: np.ndarray) -> "SpellDates":
        of_spell = self.of_spell[spells]
        is_left = np.zeros(len(self.born_day), bool)
        is_left[of_spell] = True
        days = (own[is_left] for own in (*self.life_days, self.stake_day))
        return SpellDates((np.cumsum(is_left) - 1).take(of_spell), *days)

    def cut_off(self, day: int, *, keeps_stake: bool) -> "SpellDates":
        """Sets that only differed after the day become one."""
        stake = self.stake_day if keeps_stake else np.minimum(self.stake_day, day)
        days = self.born_day, self.entry_day, np.minimum(self.exit_day, day), stake
        merged, member = group(*days)
        return SpellDates(merged.take(self.of_spell), *(own[member] for own in days))

    def age_on(self, day: np.ndarray) -> np.ndarray:
        return (day - self.born_day) / DAYS_A_YEAR

    def per_km_until(self, day: np.ndarray, curve: HazardModel) -> np.ndarray:
        """The failures that the curve expects of a km from its entry until the day."""
        return curve.cumulative(self.age_on(day)) - curve.cumulative(self.age_on(self.entry_day))

    def total(self, by_spell: np.ndarray | None = None) -> np.ndarray:
        """Of the spells' values, or else their number."""
        return np.bincount(self.of_spell, by_spell, len(self.born_day))
