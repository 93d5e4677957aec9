"""What the stages take from the study as a whole: the first year ahead, and its seeded random numbers."""

import datetime
import zlib

import numpy as np

from cable_pipeline.settings import Settings
from cable_pipeline.warehouse.store import Store


def first_year(store: Store) -> int:
    """The year after that in which the records end."""
    return (store.value("SELECT records_end FROM core.study") or datetime.date.today()).year + 1


def generator_for(settings: Settings, *names: str) -> np.random.Generator:
    """Random numbers that depend on the seed and these names alone, not on what else is in the project."""
    return np.random.default_rng([settings.uncertainty.seed, *(zlib.crc32(name.encode()) for name in names)])
