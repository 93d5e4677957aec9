"""Synthetic records for the models that need no register: guessed ages, yearly totals and life tests."""

import numpy as np
import pandas as pd
from scipy import constants

from cable_pipeline.hazards.crine import Crine
from cable_pipeline.hazards.models import Weibull
from cable_pipeline.hazards.yearly_totals import Vintages

LIANDER = Weibull(2.33, 186.0)
CRINE = Crine(17.0, 0.9 * constants.eV, 2.2e-24, 0.4)
TOTALS = {"level": 5e-4, "quiet_years": 8.0, "growth": 1.5}
_GUESS_YEARS = 10
_TEST_HOURS = 8000


def liander_records(seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Vintages of 25,753 km, and their failures from 2003 to mid-2013 with each age known only to its decade."""
    generator = np.random.default_rng(seed)
    years = np.arange(1920, 2003)
    length = np.exp(-0.5 * ((years - 1981) / 19) ** 2)
    length = (length * 25_753 / length.sum()).round(1)
    laid = np.array([f"{year}-07-01" for year in years], "datetime64[D]")
    entry, exit_ = (
        LIANDER.cumulative((np.datetime64(day) - laid).astype(float) / 365.25) for day in ("2003-01-01", "2013-07-01")
    )
    hit = np.repeat(np.arange(len(years)), generator.poisson(length * (exit_ - entry)))
    age = LIANDER.scale * generator.uniform(entry[hit], exit_[hit]) ** (1 / LIANDER.shape)
    guess = (age // _GUESS_YEARS * _GUESS_YEARS).astype(int)
    outages = pd.DataFrame(
        {
            "occurred_on": laid[hit] + (age * 365.25).astype(int),
            "cable_type": "PILC",
            "age_min": guess,
            "age_max": guess + _GUESS_YEARS,
        }
    )
    return pd.DataFrame({"cable_type": "PILC", "year": years, "length": length}), outages.sort_values(
        "occurred_on", kind="stable"
    )


def yearly_stock(generator: np.random.Generator) -> Vintages:
    """A building boom, and a little removal in the last years."""
    years = np.arange(1968, 2026)
    laid = (25 + 60 * np.exp(-0.5 * ((years - 1982) / 7) ** 2)) * generator.uniform(0.7, 1.3, len(years))
    return Vintages(years, laid.round(1), np.where(years >= 2015, generator.uniform(4, 12, len(years)), 0).round(1))


def true_yearly_failures(stock: Vintages, year: int, replaced: float = 0.0) -> float:
    aged = np.maximum(year - stock.years - TOTALS["quiet_years"], 0) ** TOTALS["growth"]
    return float(TOTALS["level"] * stock.standing(year, replaced) @ aged)


def yearly_records(seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    generator = np.random.default_rng(seed)
    stock, years = yearly_stock(generator), np.arange(2001, 2026)
    counts = generator.poisson([true_yearly_failures(stock, year) for year in years.tolist()])
    return (
        pd.DataFrame(
            {"cable_type": "XLPE", "year": stock.years, "length": stock.laid, "removed_length": stock.removed}
        ),
        pd.DataFrame({"cable_type": "XLPE", "year": years, "failures": counts}),
    )


def life_test_records(seed: int, samples: int = 10) -> pd.DataFrame:
    """In degrees Celsius, kV/mm and hours."""
    temperature, field = (grid.ravel().repeat(samples) for grid in np.meshgrid([60, 75, 90], [16, 22, 28]))
    share = np.random.default_rng(seed).random(len(field))
    hours = np.exp(CRINE.log_quantile(temperature + constants.zero_Celsius, field * 1e6, share)) / 3600
    return pd.DataFrame(
        {
            "temperature": temperature,
            "field": field,
            "life": np.minimum(hours, _TEST_HOURS).round(1),
            "failed": hours < _TEST_HOURS,
        }
    )
