"""The types that are known from a life table: their fit, and their units in service."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cable_pipeline.analysis.fits.fitted_hazards import load_unit_fits
from cable_pipeline.analysis.study import generator_for
from cable_pipeline.hazards.fit import Fit
from cable_pipeline.hazards.grouping import group, group_mean
from cable_pipeline.hazards.models import HazardModel
from cable_pipeline.settings import Settings
from cable_pipeline.warehouse.store import Store

_DRAWS = 200
_MOST_AGES = 200
_FURTHEST = 5.0  # a parameter's logarithm is drawn no further from its estimate


@dataclass(frozen=True)
class Units:
    """Those that have not failed are taken to be in service, at the age at which they were last seen."""

    name: str
    fit: Fit
    ages: np.ndarray
    counts: np.ndarray
    oldest_seen: float

    def drawn_models(self, settings: Settings) -> list[HazardModel]:
        departures = self.fit.draw(generator_for(settings, "units", self.name), _DRAWS)[:, : len(self.fit.free)]
        return [self.fit.moved(own) for own in np.clip(departures, -_FURTHEST, _FURTHEST)]


def load_units(store: Store) -> Iterator[Units]:
    for name, fit in load_unit_fits(store).items():
        rows = store.frame("FROM core.lifetimes WHERE cable_type = $name ORDER BY age, file, line", name=name)
        oldest, left = float(rows["age"].max()), rows[~rows["failed"]]
        ages, counts = left["age"].to_numpy(), left["count"].fillna(1).to_numpy()
        label, _ = group(np.round(ages / (oldest or 1) * _MOST_AGES))
        yield Units(name, fit, group_mean(label, ages, counts), np.bincount(label, counts), oldest)
